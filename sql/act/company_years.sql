-- One row per entity and year with enough data: the intensity and coverage of the buildings that count.
with counted as (
    select
        buildings.entity_id,
        buildings.year,
        sum(buildings.effective_area_m2) as area_m2,
        sum(if(pathway_matches.property_id is null, 0, buildings.effective_area_m2)) as matched_area_m2,
        sum(buildings.kgco2e) as kgco2e,
        sum(buildings.energy_ekwh) as energy_ekwh,
        sum(buildings.estimated_ekwh) as estimated_ekwh,
        sum(buildings.tenant_estimated_ekwh) as tenant_estimated_ekwh,
        weighted_avg(buildings.billed_share, buildings.effective_area_m2) as billed_share
    from buildings
    left join pathway_matches
        on buildings.property_id = pathway_matches.property_id and pathway_matches.boundary = 'managed'
    where buildings.left_out is null
    group by buildings.entity_id, buildings.year
),

whole as (
    select
        entity_id,
        year,
        sum(weight_m2) as area_m2
    from buildings
    group by entity_id, year
),

covered as (
    select
        counted.*,
        round(counted.area_m2 / whole.area_m2, 9) as data_coverage,
        round(counted.matched_area_m2 / whole.area_m2, 9) as scored_coverage
    from counted
    inner join whole on counted.entity_id = whole.entity_id and counted.year = whole.year
)

select
    entity_id,
    year,
    kgco2e / area_m2 as actual_kgco2e_m2,
    energy_ekwh / area_m2 as kwh_m2,
    data_coverage,
    scored_coverage,
    least(estimated_ekwh / greatest(energy_ekwh, 1), 1) as estimated_share,
    least(tenant_estimated_ekwh / greatest(energy_ekwh, 1), 1) as tenant_estimated_share
from covered
-- A few months of bills, or a few of the buildings that are known today, do not make a year.
qualify
    billed_share * data_coverage
    >= $min_billed_share
    * coalesce(max(if(year = $year, data_coverage, null)) over (partition by entity_id), 1)
