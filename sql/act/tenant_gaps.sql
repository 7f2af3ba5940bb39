-- One row per property and energy with no whole-building meter: tenants' floor shares, with and without data.
with spaces as (
    select
        property_id,
        utility,
        -- Every tenant uses electricity. Of other energy we know only if an account says so.
        utility = 'electricity' or bool_or(space = 'tenant_space' or not is_landlords) as serves_tenants,
        bool_or(has_use and space = 'whole_building') as is_whole,
        bool_or(has_use and space in ('common_area', 'shared_services')) as has_common_data,
        bool_or(has_use and space = 'tenant_space' and floor_share is null) as has_unsized_tenants,
        max(floor_share) filter (where space = 'common_area') as common_share,
        coalesce(sum(floor_share) filter (where space = 'tenant_space' and has_use), 0) as metered_share,
        coalesce(sum(floor_share) filter (where space = 'tenant_space' and not has_use), 0) as silent_share
    from meters
    group by property_id, utility
)

select
    property_id,
    utility,
    if(has_unsized_tenants, null, nullif(metered_share, 0)) as metered_share,
    case
        when not serves_tenants then 0
        when has_unsized_tenants or (utility != 'electricity' and metered_share > 0) then silent_share
        -- Areas are rounded, so a sliver left over is not a tenant.
        else greatest(
            round(1 - metered_share - if(has_common_data, coalesce(common_share, $common_share), 0), 2),
            silent_share
        )
    end as unmetered_share
from spaces
where not is_whole
