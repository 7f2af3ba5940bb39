-- One row per estimate and bill that share a day.
select
    bills.source_file,
    bills.source_row,
    estimates.account_id,
    estimates.start_date,
    estimates.end_date
from estimates
inner join bills on estimates.account_id = bills.account_id
where estimates.start_date < bills.end_date and bills.start_date < estimates.end_date
order by estimates.account_id, estimates.start_date, bills.source_file, bills.source_row
