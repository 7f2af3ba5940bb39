-- One row per account that should have data in the year, at a held property with a floor area.
-- Most have only actual imports on the days that they are open, and their sums here are all their data.
with billed as (
    select
        account_id,
        bool_and(basis = 'actual' and quantity >= 0) as is_plain,
        min(if(basis in ('actual', 'utility_estimate'), start_date, null)) as first_date,
        max(if(basis in ('actual', 'utility_estimate'), end_date, null)) - 1 as last_date,
        sum(end_date - start_date)::bigint as days,
        sum(quantity) as quantity
    from consumption
    where year = $year and basis <> 'intensity'
    group by account_id
),

successors as (
    select
        new_account_id as account_id,
        min(replaced_on) as replaced_on
    from meter_replacements
    group by new_account_id
),

replaced as (
    select
        old_account_id as account_id,
        min(replaced_on) as replaced_on
    from meter_replacements
    group by old_account_id
),

-- A meter that replaces another begins with its first bill, and the old one ends then, or with its last.
existing as (
    select
        accounts.account_id,
        accounts.property_id,
        accounts.utility,
        accounts.parent_account_id,
        accounts.space as stated_space,
        nullif(accounts.area_m2, 0) as area_m2,
        accounts.paid_by <> 'landlord' as is_tenants,
        accounts.parent_account_id is not null as is_submeter,
        utilities.topic,
        utilities.kind,
        utilities.amount_per_unit,
        properties.managed_from,
        properties.managed_to,
        billed.is_plain,
        billed.first_date,
        billed.last_date,
        billed.days,
        billed.quantity,
        greatest(
            make_date($year, 1, 1), coalesce(accounts.opened_on, successors.replaced_on), properties.opened_on
        ) as exists_from,
        least(
            make_date($year, 12, 31),
            coalesce(
                accounts.closed_on,
                if(replaced.account_id is null, null, greatest(replaced.replaced_on - 1, billed.last_date))
            ),
            properties.closed_on
        ) as exists_to
    from accounts
    inner join properties on accounts.property_id = properties.property_id
    inner join utilities on accounts.utility = utilities.utility
    left join billed on accounts.account_id = billed.account_id
    left join successors on accounts.account_id = successors.account_id
    left join replaced on accounts.account_id = replaced.account_id
    semi join held on accounts.property_id = held.property_id
    where properties.area_m2 > 0 and exists_from <= exists_to
),

-- Days outside the managed period are reported only as far as every billed account has them.
reaches as (
    select
        property_id,
        topic,
        max(first_date) as reach_from,
        min(last_date) as reach_to
    from existing
    where $year in (year(managed_from), year(managed_to)) and not is_submeter
    group by property_id, topic
),

delivered as (
    select distinct account_id from bills
    where is_delivery and year(start_date) = $year
)

select
    existing.account_id,
    existing.property_id,
    existing.utility,
    existing.topic,
    existing.kind,
    existing.parent_account_id,
    existing.is_submeter,
    existing.is_tenants,
    existing.stated_space,
    existing.area_m2,
    existing.managed_from,
    existing.managed_to,
    delivered.account_id is not null as is_delivered,
    greatest(
        existing.exists_from,
        if(year(existing.managed_from) = $year, least(existing.managed_from, reaches.reach_from), null)
    ) as open_from,
    least(
        existing.exists_to,
        if(year(existing.managed_to) = $year, greatest(existing.managed_to, reaches.reach_to), null)
    ) as open_to,
    existing.first_date,
    existing.last_date,
    existing.days,
    existing.quantity,
    coalesce(not existing.is_plain or existing.first_date < open_from or existing.last_date > open_to, false)
        as is_irregular,
    existing.amount_per_unit,
    annual_factors.location_kgco2e_per_unit
from existing
left join reaches on existing.property_id = reaches.property_id and existing.topic = reaches.topic
left join delivered on existing.account_id = delivered.account_id
left join annual_factors on existing.account_id = annual_factors.account_id
where open_from <= open_to
