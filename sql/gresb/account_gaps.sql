-- One row per year, account and run of days on which it was open and has no data that counts.
with reaches as (
    select
        year,
        max(data_to) as last_date
    from gresb_accounts
    where not is_delivered
    group by year
),

meters as (
    select * from gresb_accounts
    where not is_submeter and space <> 'outdoor'
),

-- In the year after the reporting year, nothing is due past the newest bill.
short as (
    select
        meters.*,
        least(meters.open_to, if(meters.year > $year, reaches.last_date, null)) as due_to
    from meters
    left join reaches on meters.year = reaches.year
    where meters.data_days < due_to - meters.open_from + 1
),

counted as (
    select
        short.year,
        short.account_id,
        greatest(consumption.start_date, short.data_from) as from_date,
        least(consumption.end_date - 1, short.data_to) as to_date
    from short
    inner join consumption on short.year = consumption.year and short.account_id = consumption.account_id
    where
        not short.is_delivered
        and short.data_days > 0
        and from_date <= to_date
        and (
            consumption.basis = 'actual'
            or (consumption.basis = 'utility_estimate' and $utility_estimates_are_actual)
            or (consumption.basis <> 'intensity' and short.estimates_count)
        )
    union all
    select
        year,
        account_id,
        data_from as from_date,
        data_to as to_date
    from short
    where is_delivered and data_days > 0
    -- The day before the account's period, so that a gap at its start is found like any other.
    union all
    select
        year,
        account_id,
        open_from - 1 as from_date,
        open_from - 1 as to_date
    from short
),

gaps as (
    select
        short.*,
        counted.to_date + 1 as gap_from,
        coalesce(lead(counted.from_date) over in_order - 1, short.due_to) as gap_to
    from counted
    inner join short using (year, account_id)
    window in_order as (partition by short.year, short.account_id order by counted.from_date)
),

topic_periods as (
    select
        year,
        property_id,
        topic,
        min(data_from) as topic_from,
        max(data_to) as topic_to
    from meters
    group by year, property_id, topic
)

select
    gaps.year,
    gaps.property_id as partners_id,
    gaps.topic,
    gaps.control,
    gaps.space,
    gaps.account_id,
    replace(gaps.utility, '_', ' ') as utility,
    gaps.served_m2,
    gaps.data_days = 0 as is_silent,
    gaps.gap_from,
    gaps.gap_to,
    topic_periods.topic_from,
    topic_periods.topic_to
from gaps
inner join topic_periods using (year, property_id, topic)
-- The latest bill of a year under way may simply not be due yet.
where
    gaps.gap_to - gaps.gap_from + 1
    > if(gaps.gap_to = gaps.due_to and gaps.due_to < gaps.open_to, $billing_days, 0)
