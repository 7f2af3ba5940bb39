-- One row per group of bills set aside for sharing days, and per bill that gave up days to the next.
with marked as (
    select
        *,
        coalesce(start_date >= max(end_date) over earlier, true) as opens_group
    from conflicts
    window earlier as (
        partition by account_id order by start_date, end_date, source_file, source_row
        rows between unbounded preceding and 1 preceding
    )
),

grouped as (
    select
        *,
        sum(opens_group::integer) over (partition by account_id order by start_date) as group_number
    from marked
)

select
    account_id,
    'overlap' as finding,
    min(start_date) as start_date,
    greatest(max(end_date), min(start_date) + 1) as end_date,
    max(abs(quantity)) as quantity_at_stake,
    format(
        '{} bill(s) were set aside. {}', count(*), first(message order by source_file, source_row)
    ) as message,
    min(source_file) as source_file,
    first(source_row order by source_file, source_row) as source_row
from grouped
group by account_id, group_number

union all

select
    account_id,
    'overlap' as finding,
    end_date as start_date,
    end_date + days_ceded::integer as end_date,
    abs(quantity) * days_ceded / (bills.end_date - bills.start_date + days_ceded) as quantity_at_stake,
    format(
        'The bill from {} ran {} day(s) into the next. It keeps its quantity and ends where the next starts.',
        bills.start_date, days_ceded
    ) as message,
    source_file,
    source_row
from bills
where days_ceded > 0
