-- One row per account: the days on which it could have had a bill that the results need, and those it has.
with billed as (
    select
        account_id,
        min(start_date) as billed_from,
        max(end_date) as billed_to,
        min(start_date) filter (where not is_delivery) as metered_from,
        max(end_date) filter (where not is_delivery) as metered_to,
        sum(end_date - start_date) filter (where not is_delivery and quantity >= 0) as metered_days,
        max(quantity) < 0 as only_exports
    from bills
    group by account_id
),

last_held as (
    select
        property_id,
        max(coalesce(end_date, date '9999-01-01')) as last_day
    from holdings
    group by property_id
)

select
    accounts.account_id,
    accounts.property_id,
    accounts.utility,
    accounts.space,
    accounts.load,
    accounts.closed_on is not null as is_closed,
    properties.asset_class,
    properties.area_ft2,
    accounts.paid_by = 'landlord' as is_landlords,
    accounts.parent_account_id is not null as is_submeter,
    greatest(make_date(calendar.first_year, 1, 1), properties.opened_on, accounts.opened_on) as life_from,
    least(horizon.horizon_date, properties.closed_on + 1, accounts.closed_on + 1) as life_to,
    -- Once the manager and every client have left, no bill is awaited.
    least(
        life_to, greatest(coalesce(properties.managed_to, date '9999-01-01'), last_held.last_day) + 1
    ) as awaited_to,
    billed.billed_from,
    billed.billed_to,
    coalesce(billed.metered_from > billed.billed_from, true) as starts_with_delivery,
    coalesce(billed.metered_to < billed.billed_to, true) as ends_with_delivery,
    coalesce(billed.metered_days < billed.metered_to - billed.metered_from, false) as may_have_gaps
from accounts
inner join properties on accounts.property_id = properties.property_id
cross join calendar
cross join horizon
left join billed on accounts.account_id = billed.account_id
left join last_held on accounts.property_id = last_held.property_id
where billed.only_exports is not true
