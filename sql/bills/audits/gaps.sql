-- One row per stretch of days without a bill, between two bills of an account.
with dated as (
    select
        *,
        start_date as bill_start
    from suspects
)

select
    account_id,
    'gap' as finding,
    previous_end as start_date,
    bill_start as end_date,
    (bill_start - previous_end) * usual_daily as quantity_at_stake,
    format(
        'No accepted bill covers the {} day(s) from {} to {}. Add the missing bill.',
        bill_start - previous_end, previous_end, bill_start - 1
    ) as message,
    source_file,
    source_row
from dated
where bill_start > previous_end
