-- One row per bill of the given accounts.
select
    bills.account_id,
    bills.start_date,
    bills.end_date,
    bills.quantity,
    bills.is_delivery
from bills
semi join wanted on bills.account_id = wanted.account_id
