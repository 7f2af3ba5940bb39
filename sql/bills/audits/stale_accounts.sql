-- One row per account whose bills stop before they should.
with due as (
    select
        norms.*,
        least(
            horizon.horizon_date, accounts.closed_on + 1, properties.closed_on + 1, properties.managed_to + 1
        ) as due_date,
        least(due_date, make_date(calendar.reporting_year + 1, 1, 1)) as reported_date,
        due_date - norms.last_date > case
            when norms.only_deliveries then limits.stale_delivery_days
            else greatest(limits.stale_days, 2 * norms.usual_days)
        end as is_stale
    from norms
    inner join accounts on norms.account_id = accounts.account_id
    inner join properties on accounts.property_id = properties.property_id
    cross join horizon
    cross join calendar
    cross join limits
),

-- A last bill that is merely late matters only when nothing is estimated in its place.
silent as (
    select
        *,
        case when is_stale then due_date else reported_date end as end_date
    from due
    where is_stale or (not $estimate and not only_deliveries and last_date < reported_date)
)

select
    silent.account_id,
    case when silent.is_stale then 'stale_account' else 'gap' end as finding,
    silent.last_date as start_date,
    silent.end_date,
    (silent.end_date - silent.last_date) * silent.usual_daily as quantity_at_stake,
    format(
        'No bill since {}, for {} day(s). Add the newer bills, or give closed_on if the account closed.',
        silent.last_date - 1, silent.end_date - silent.last_date
    ) as message,
    bills.source_file,
    bills.source_row
from silent
inner join bills on silent.account_id = bills.account_id and silent.last_date = bills.end_date
