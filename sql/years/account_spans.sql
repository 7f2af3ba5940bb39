-- One row per account with bills: its first and last billed day.
select
    account_id,
    min(start_date) as start_date,
    max(end_date) - 1 as last_date
from bills
group by account_id
