-- One row per bill that may be fitted: a reading of use, not a delivery, an export or the utility's estimate.
select
    candidates.account_number as account_id,
    bills.start_date,
    bills.end_date,
    bills.quantity
from bills
inner join candidates on bills.account_id = candidates.account_id
where not bills.is_delivery and not bills.estimated and bills.quantity >= 0
