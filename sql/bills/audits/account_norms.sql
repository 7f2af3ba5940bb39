-- One row per account with bills: its reach, and what is usual for it.
with rated as (
    select
        account_id,
        start_date,
        end_date,
        quantity,
        is_delivery,
        end_date - start_date as days,
        case when quantity > 0 and not is_delivery then quantity / days end as daily,
        case when quantity > 0 and cost > 0 then cost / quantity end as price
    from bills
)

select
    account_id,
    count(*) as bill_count,
    count(price) as priced_count,
    bool_and(is_delivery) as only_deliveries,
    min(start_date) as first_date,
    max(end_date) as last_date,
    quantile_disc(days, 0.5) filter (where not is_delivery) as usual_days,
    coalesce(median(daily), 0) as usual_daily,
    quantile_disc(daily, 0.75) as high_daily,
    median(price) as usual_price
from rated
group by account_id
