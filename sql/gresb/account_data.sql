-- One row per open account: the days and the use that count as data, with estimates only within the limit.
with pieces as not materialized (
    select
        consumption.year,
        open_accounts.account_no,
        consumption.quantity < 0 as is_export,
        consumption.basis = 'actual'
        or (consumption.basis = 'utility_estimate' and $utility_estimates_are_actual) as is_actual,
        greatest(
            consumption.start_date,
            if(consumption.year = $year, open_accounts.open_from, null),
            if(is_actual, null, open_accounts.managed_from)
        ) as from_date,
        least(
            consumption.end_date, open_accounts.open_to + 1, if(is_actual, null, open_accounts.managed_to + 1)
        ) as to_date,
        greatest(consumption.quantity, 0) * (to_date - from_date)
        / (consumption.end_date - consumption.start_date) as quantity
    from consumption
    inner join open_accounts on consumption.account_id = open_accounts.account_id
    where consumption.basis <> 'intensity' and from_date < to_date
),

-- Most accounts have only actual imports, and need no more than this.
sums as (
    select
        account_no,
        bool_and(is_actual and not is_export) as is_plain,
        sum(to_date - from_date) as days,
        min(from_date) as first_date,
        max(to_date) - 1 as last_date,
        sum(quantity) as quantity
    from pieces
    where year = $year
    group by account_no
),

-- An export is not use, and can share its days with a bill.
periods as (
    select
        pieces.year,
        pieces.account_no,
        pieces.from_date,
        pieces.to_date,
        arg_min(pieces.is_actual, pieces.is_export) as is_actual,
        sum(pieces.quantity) as quantity
    from pieces
    inner join sums on pieces.account_no = sums.account_no
    where not sums.is_plain
    group by pieces.year, pieces.account_no, pieces.from_date, pieces.to_date
),

-- Within an unbroken run, the last day less the days so far is constant.
numbered as (
    select
        *,
        to_date - (sum(to_date - from_date) over so_far)::integer as run
    from periods
    window so_far as (partition by year, account_no, is_actual order by from_date)
),

runs as (
    select
        year,
        account_no,
        is_actual,
        sum(to_date - from_date) as days
    from numbered
    group by year, account_no, is_actual, run
),

yearly_limits as (
    select
        year,
        account_no,
        sum(days) filter (where not is_actual) as estimated_days,
        estimated_days <= least(
            round($estimate_share_of_actual * coalesce(max(days) filter (where is_actual), 0), 6),
            $max_estimated_days
        ) as is_within
    from runs
    group by year, account_no
),

limits as (
    select
        account_no,
        max(estimated_days) filter (where year = $year) as estimated_days,
        bool_or(year = $year and is_within)
        and sum(estimated_days) filter (where is_within) <= $max_estimated_days as estimates_count
    from yearly_limits
    group by account_no
),

counted as (
    select
        account_no,
        days,
        first_date,
        last_date,
        quantity
    from sums
    where is_plain
    union all
    select
        periods.account_no,
        sum(periods.to_date - periods.from_date) as days,
        min(periods.from_date) as first_date,
        max(periods.to_date) - 1 as last_date,
        sum(periods.quantity) as quantity
    from periods
    inner join limits on periods.account_no = limits.account_no
    where periods.year = $year and (periods.is_actual or limits.estimates_count)
    group by periods.account_no
),

delivered as (
    select distinct account_id from bills
    where is_delivery and year(start_date) = $year
),

-- A fuel delivery stands for the year so far, and hauls for the months from the first to the last.
dated as (
    select
        open_accounts.account_no,
        counted.quantity,
        counted.days,
        delivered.account_id is not null as is_delivered,
        case
            when not is_delivered then counted.first_date
            when open_accounts.topic <> 'waste' then open_accounts.open_from
            else greatest(open_accounts.open_from, date_trunc('month', counted.first_date)::date)
        end as data_from,
        case
            when not is_delivered then counted.last_date
            when open_accounts.topic = 'waste' then least(open_accounts.open_to, last_day(counted.last_date))
            else least(open_accounts.open_to, last_day(max(counted.last_date) over ()))
        end as data_to
    from open_accounts
    inner join counted on open_accounts.account_no = counted.account_no
    left join delivered on open_accounts.account_id = delivered.account_id
)

select
    open_accounts.account_id,
    dated.data_from,
    dated.data_to,
    coalesce(dated.is_delivered, false) as is_delivered,
    coalesce(if(dated.is_delivered, dated.data_to - dated.data_from + 1, dated.days), 0)::integer
        as data_days,
    coalesce(limits.estimated_days, 0)::integer as estimated_days,
    coalesce(limits.estimates_count, false) as estimates_count,
    dated.quantity
    * case open_accounts.topic when 'energy' then contents.ekwh_per_unit when 'waste' then 0.001 else 1 end
        as amount,
    if(open_accounts.topic = 'energy', dated.quantity * annual_factors.location_kgco2e_per_unit / 1000, null)
        as tco2e
from open_accounts
inner join contents on open_accounts.utility = contents.utility
left join dated on open_accounts.account_no = dated.account_no
left join limits on open_accounts.account_no = limits.account_no
left join annual_factors on open_accounts.account_id = annual_factors.account_id
