-- One row per energy account, other than submeters and outdoor meters: the part of the building it serves.
-- Where accounts.csv does not say, a landlord and tenants who both buy an energy split the building.
with indoor as (
    select
        accounts.account_id,
        accounts.property_id,
        accounts.utility,
        accounts.space,
        accounts.opened_on,
        accounts.closed_on,
        accounts.paid_by = 'landlord' as is_landlords,
        accounts.area_m2 / nullif(properties.area_m2, 0) as floor_share,
        accounts.account_id in (select account_years.account_id from account_years) as has_use
    from accounts
    inner join properties on accounts.property_id = properties.property_id
    inner join contents on accounts.utility = contents.utility
    where
        contents.ekwh_per_unit > 0
        and accounts.parent_account_id is null
        and accounts.space is distinct from 'outdoor'
)

select
    account_id,
    property_id,
    utility,
    opened_on,
    closed_on,
    is_landlords,
    floor_share,
    has_use,
    -- A tank is drawn on before its first delivery and after its last.
    if(list_contains($delivered, utility), $delivery_wait_days, 0)::integer as wait_days,
    case
        when space is not null then space
        when count(distinct is_landlords) over (partition by property_id, utility) = 1 then 'whole_building'
        when is_landlords then 'common_area'
        else 'tenant_space'
    end as space
from indoor
