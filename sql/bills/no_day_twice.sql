-- One row per metered bill that starts before the last one of its account and direction has ended.
with clashes as (
    select
        rowid as bill_number,
        lag(end_date) over (partition by account_id, quantity < 0 order by start_date) as previous_end
    from bills
    where not is_delivery
    qualify start_date < previous_end
)

select
    bills.source_file,
    bills.source_row,
    bills.account_id,
    bills.start_date,
    clashes.previous_end
from clashes
inner join bills on clashes.bill_number = bills.rowid
order by bills.source_file, bills.source_row
