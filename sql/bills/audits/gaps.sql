-- One row per stretch of days without a bill, between two bills of an account.
select
    account_id,
    'gap' as finding,
    previous_end as start_date,
    suspects.start_date as end_date,
    (suspects.start_date - previous_end) * usual_daily as quantity_at_stake,
    format(
        'No accepted bill covers the {} day(s) from {} to {}. Add the missing bill.',
        suspects.start_date - previous_end, previous_end, suspects.start_date - 1
    ) as message,
    source_file,
    source_row
from suspects
where suspects.start_date > previous_end
