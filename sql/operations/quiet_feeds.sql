-- One row per utility and supplier whose newest metered bill is too old, among accounts still open.
with open_accounts as (
    select
        accounts.account_id,
        accounts.utility,
        accounts.supplier
    from accounts
    inner join properties on accounts.property_id = properties.property_id
    where coalesce(least(accounts.closed_on, properties.closed_on, properties.managed_to) >= $today, true)
)

select
    open_accounts.utility,
    open_accounts.supplier,
    max(bills.end_date) - 1 as last_billed_on,
    date_diff('day', max(bills.end_date) - 1, $today) as quiet_days
from bills
inner join open_accounts on bills.account_id = open_accounts.account_id
where not bills.is_delivery
group by open_accounts.utility, open_accounts.supplier
having quiet_days > $allowed_days
order by quiet_days desc, open_accounts.utility asc, open_accounts.supplier asc
