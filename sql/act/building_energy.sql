-- One row per entity, property, year and energy: whole-building use, from meters and what they miss.
with supplied as (
    select
        areas.entity_id,
        areas.property_id,
        areas.year,
        areas.asset_class,
        areas.effective_area_m2,
        rates.utility,
        rates.kgco2e_kwh,
        metered.metered_ekwh,
        metered.kgco2e,
        metered.estimated_ekwh,
        metered.tenant_estimated_ekwh,
        metered.tracked_ekwh,
        metered.billed_ekwh,
        coalesce(missing.missing_ekwh, 0) as missing_ekwh,
        coalesce(tenant_gaps.unmetered_share, 0) as unmetered_share,
        metered.tenant_space_ekwh,
        tenant_gaps.metered_share * areas.effective_area_m2 as tenant_space_m2
    from areas
    inner join rates on areas.property_id = rates.property_id and areas.year = rates.year
    left join tenant_gaps
        on areas.property_id = tenant_gaps.property_id and rates.utility = tenant_gaps.utility
    left join metered
        on
            areas.entity_id = metered.entity_id
            and areas.property_id = metered.property_id
            and areas.year = metered.year
            and rates.utility = metered.utility
    left join missing
        on
            areas.entity_id = missing.entity_id
            and areas.property_id = missing.property_id
            and areas.year = missing.year
            and rates.utility = missing.utility
),

-- Per asset class, and with a null class for the whole portfolio.
peers as (
    select
        year,
        utility,
        asset_class,
        sum(tenant_space_ekwh) filter (where tenant_space_m2 > 0) / sum(tenant_space_m2) as tenant_ekwh_m2,
        sum(metered_ekwh) filter (where unmetered_share = 0)
        / sum(effective_area_m2) filter (where unmetered_share = 0) as building_ekwh_m2
    from supplied
    where entity_id = $manager and effective_area_m2 > 0 and tracked_ekwh > 0 and missing_ekwh = 0
    group by grouping sets ((year, utility, asset_class), (year, utility))
),

rated as (
    select
        supplied.*,
        coalesce(
            supplied.tenant_space_ekwh / supplied.tenant_space_m2,
            like_peers.tenant_ekwh_m2,
            like_peers.building_ekwh_m2,
            all_peers.building_ekwh_m2
        ) as tenant_ekwh_m2
    from supplied
    left join peers as like_peers
        on
            supplied.year = like_peers.year
            and supplied.utility = like_peers.utility
            and supplied.asset_class = like_peers.asset_class
    left join peers as all_peers
        on
            supplied.year = all_peers.year
            and supplied.utility = all_peers.utility
            and all_peers.asset_class is null
),

-- Tenant use that cannot be estimated is null, and so are the figures that would hold it.
filled as (
    select
        *,
        case
            when unmetered_share = 0 then 0
            when $estimate then unmetered_share * effective_area_m2 * tenant_ekwh_m2
        end as unmetered_ekwh,
        if($estimate, missing_ekwh, 0) as made_up_ekwh
    from rated
)

select
    entity_id,
    property_id,
    year,
    utility,
    coalesce(metered_ekwh, 0) + made_up_ekwh + unmetered_ekwh as energy_ekwh,
    coalesce(estimated_ekwh, 0) + made_up_ekwh + unmetered_ekwh as estimated_ekwh,
    coalesce(tenant_estimated_ekwh, 0) + unmetered_ekwh as tenant_estimated_ekwh,
    coalesce(kgco2e, 0)
    + if(made_up_ekwh + unmetered_ekwh = 0, 0, (made_up_ekwh + unmetered_ekwh) * kgco2e_kwh) as kgco2e,
    metered_ekwh,
    missing_ekwh,
    tracked_ekwh,
    billed_ekwh
from filled
where metered_ekwh is not null or missing_ekwh > 0 or unmetered_share > 0
