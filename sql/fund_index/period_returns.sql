-- One row per series, quarter and period for which the series has a row in every month.
-- A month with no return leaves the whole period without one.
with growth as (
    select
        closing.fund_id,
        closing.month,
        periods.period,
        periods.months,
        count(spanned.gross_return) < periods.months as is_withheld,
        if(
            count(spanned.net_return) = periods.months,
            list_product(list(1 + spanned.net_return order by spanned.month)),
            null
        ) as net_growth,
        if(
            count(spanned.gross_return) = periods.months,
            list_product(list(1 + spanned.gross_return order by spanned.month)),
            null
        ) as gross_growth
    from series as closing
    cross join periods
    inner join series as spanned
        on
            closing.fund_id = spanned.fund_id
            and closing.month >= spanned.month
            and closing.month - to_months(periods.months::integer) < spanned.month
    where month(closing.month) % 3 = 0
    group by closing.fund_id, closing.month, periods.period, periods.months
    having count(*) = periods.months
)

-- A loss of more than everything has no annual rate.
select
    fund_id,
    year(month) || 'Q' || quarter(month) as quarter,
    period,
    case
        when months <= 12 then net_growth - 1
        when net_growth >= 0 then pow(net_growth, 12 / months) - 1
    end as net_return,
    case
        when months <= 12 then gross_growth - 1
        when gross_growth >= 0 then pow(gross_growth, 12 / months) - 1
    end as gross_return,
    if(is_withheld, 'a month of the period is withheld', null) as withheld_reason
from growth
order by fund_id, month, months
