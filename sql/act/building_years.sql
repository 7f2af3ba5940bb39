-- One row per entity, property and year. `left_out` says why it does not count in the intensity.
with totals as (
    select
        entity_id,
        property_id,
        year,
        sum(energy_ekwh) as energy_ekwh,
        sum(estimated_ekwh) as estimated_ekwh,
        sum(tenant_estimated_ekwh) as tenant_estimated_ekwh,
        sum(kgco2e) as kgco2e,
        count(metered_ekwh) > 0 as has_use,
        count(kgco2e) = count(*) as is_whole,
        sum(metered_ekwh) < $min_completeness * (sum(metered_ekwh) + sum(missing_ekwh)) as is_part_year,
        -- Null where every figure is an estimate from floor area.
        coalesce(sum(billed_ekwh), 0) / nullif(sum(tracked_ekwh), 0) as billed_share
    from energy
    group by entity_id, property_id, year
),

unknown as (
    select distinct
        gaps.property_id,
        areas.year
    from unfilled_gaps as gaps
    inner join meters on gaps.account_id = meters.account_id
    inner join areas on gaps.property_id = areas.property_id
    where
        gaps.cause = 'not_tracked'
        and gaps.reason in ('no_peers', 'estimates_off')
        and meters.is_landlords
        and areas.year between year(gaps.start_date) and year(gaps.end_date - 1)
)

select
    areas.entity_id,
    areas.property_id,
    areas.year,
    areas.effective_area_m2,
    areas.closing_area_m2,
    areas.weight_m2,
    totals.energy_ekwh,
    totals.estimated_ekwh,
    totals.tenant_estimated_ekwh,
    totals.kgco2e,
    if(totals.energy_ekwh = 0, 1, totals.billed_share) as billed_share,
    case
        when areas.effective_area_m2 is null then 'no_area'
        when totals.has_use is not true then 'no_data'
        when totals.is_part_year then 'part_year'
        when unknown.property_id is not null then 'no_bills'
        when not totals.is_whole then 'no_tenant_data'
    end as left_out
from areas
left join totals
    on
        areas.entity_id = totals.entity_id
        and areas.property_id = totals.property_id
        and areas.year = totals.year
left join unknown on areas.property_id = unknown.property_id and areas.year = unknown.year
