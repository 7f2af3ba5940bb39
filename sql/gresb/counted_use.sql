-- One row per account with estimates, exports or bills outside its open days: the days and the use that
-- count as data, with estimates only within the limit.
with pieces as (
    select
        consumption.year,
        irregular.account_no,
        consumption.quantity < 0 as is_export,
        consumption.basis = 'actual'
        or (consumption.basis = 'utility_estimate' and $utility_estimates_are_actual) as is_actual,
        greatest(
            consumption.start_date,
            if(consumption.year = $year, irregular.open_from, null),
            if(is_actual, null, irregular.managed_from)
        ) as from_date,
        least(
            consumption.end_date, irregular.open_to + 1, if(is_actual, null, irregular.managed_to + 1)
        ) as to_date,
        greatest(consumption.quantity, 0) * (to_date - from_date)
        / (consumption.end_date - consumption.start_date) as quantity
    from consumption
    inner join irregular on consumption.account_id = irregular.account_id
    where consumption.basis <> 'intensity' and from_date < to_date
),

-- An export is not use, and can share its days with a bill.
periods as (
    select
        year,
        account_no,
        from_date,
        to_date,
        arg_min(is_actual, is_export) as is_actual,
        sum(quantity) as quantity
    from pieces
    group by year, account_no, from_date, to_date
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
        periods.account_no,
        sum(periods.to_date - periods.from_date)::bigint as days,
        min(periods.from_date) as first_date,
        max(periods.to_date) - 1 as last_date,
        sum(periods.quantity order by periods.from_date) as quantity
    from periods
    inner join limits on periods.account_no = limits.account_no
    where periods.year = $year and (periods.is_actual or limits.estimates_count)
    group by periods.account_no
)

select
    limits.account_no,
    limits.estimated_days::bigint as estimated_days,
    limits.estimates_count,
    counted.days,
    counted.first_date,
    counted.last_date,
    counted.quantity
from limits
left join counted on limits.account_no = counted.account_no
