-- One row per account that should have data in the year, at a held property with a floor area.
-- A meter that replaces another begins with its first bill, and the old one ends then, or with its last.
with successors as (
    select
        new_account_id as account_id,
        min(replaced_on) as first_date
    from meter_replacements
    group by new_account_id
),

replaced as (
    select
        meter_replacements.old_account_id as account_id,
        greatest(min(meter_replacements.replaced_on), max(bills.end_date)) - 1 as last_date
    from meter_replacements
    left join bills on meter_replacements.old_account_id = bills.account_id
    group by meter_replacements.old_account_id
),

existing as (
    select
        accounts.account_id,
        accounts.property_id,
        accounts.utility,
        accounts.parent_account_id,
        accounts.space,
        nullif(accounts.area_m2, 0) as area_m2,
        accounts.paid_by <> 'landlord' as is_tenants,
        utilities.topic,
        utilities.kind,
        properties.managed_from,
        properties.managed_to,
        greatest(
            make_date($year, 1, 1), coalesce(accounts.opened_on, successors.first_date), properties.opened_on
        ) as open_from,
        least(
            make_date($year, 12, 31), coalesce(accounts.closed_on, replaced.last_date), properties.closed_on
        ) as open_to
    from accounts
    inner join properties on accounts.property_id = properties.property_id
    inner join utilities on accounts.utility = utilities.utility
    left join successors on accounts.account_id = successors.account_id
    left join replaced on accounts.account_id = replaced.account_id
    semi join held on accounts.property_id = held.property_id
    where properties.area_m2 > 0 and open_from <= open_to
),

changing_hands as (
    select * from existing
    where year(managed_from) = $year or year(managed_to) = $year
),

reaches as (
    select
        changing_hands.property_id,
        changing_hands.topic,
        min(consumption.start_date) as first_date,
        max(consumption.end_date) - 1 as last_date
    from changing_hands
    inner join consumption on changing_hands.account_id = consumption.account_id
    where
        consumption.year = $year
        and consumption.basis in ('actual', 'utility_estimate')
        and changing_hands.parent_account_id is null
    group by changing_hands.property_id, changing_hands.topic, changing_hands.account_id
),

-- Days outside the managed period are reported only as far as every billed account has them.
common_reaches as (
    select
        property_id,
        topic,
        max(first_date) as first_date,
        min(last_date) as last_date
    from reaches
    group by property_id, topic
),

bounded as (
    select
        existing.* exclude (open_from, open_to),
        least(existing.managed_from, common_reaches.first_date) as kept_from,
        greatest(existing.managed_to, common_reaches.last_date) as kept_to,
        greatest(existing.open_from, if(year(existing.managed_from) = $year, kept_from, null)) as open_from,
        least(existing.open_to, if(year(existing.managed_to) = $year, kept_to, null)) as open_to
    from existing
    left join common_reaches using (property_id, topic)
)

select
    row_number() over () as account_no,
    account_id,
    property_id,
    utility,
    topic,
    kind,
    parent_account_id,
    parent_account_id is not null as is_submeter,
    is_tenants,
    area_m2,
    managed_from,
    managed_to,
    open_from,
    open_to,
    open_to - open_from + 1 as open_days,
    space as stated_space,
    -- Its sub-space, should the property not be reported whole.
    case
        when topic = 'waste' then 'whole_building'
        when space = 'outdoor' then 'outdoor'
        when is_tenants then 'tenant_tenant'
        when space = 'tenant_space' or is_submeter then 'tenant_landlord'
        when space = 'common_area' then 'common'
        else 'shared'
    end as part
from bounded
where open_from <= open_to
