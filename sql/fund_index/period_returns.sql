-- One row per series, quarter and period for which the series has a row in every month.
-- A month with no return leaves the whole period without one.
with histories as (
    select
        fund_id,
        list(month order by month) as all_months,
        list(1 + net_return order by month) as net_factors,
        list(1 + gross_return order by month) as gross_factors
    from series
    group by fund_id
),

closings as (
    select
        fund_id,
        month,
        row_number() over (partition by fund_id order by month) as place
    from series
    qualify month(month) % 3 = 0
),

spans as (
    select
        closings.fund_id,
        closings.month,
        periods.period,
        periods.months,
        list_slice(histories.net_factors, closings.place - periods.months + 1, closings.place) as net,
        list_slice(histories.gross_factors, closings.place - periods.months + 1, closings.place) as gross
    from closings
    inner join histories on closings.fund_id = histories.fund_id
    inner join periods on closings.place >= periods.months
    where
        date_diff('month', histories.all_months[closings.place - periods.months + 1], closings.month)
        = periods.months - 1
),

growth as (
    select
        fund_id,
        month,
        period,
        months,
        list_count(gross) < months as is_withheld,
        if(list_count(net) = months, list_product(net), null) as net_growth,
        if(list_count(gross) = months, list_product(gross), null) as gross_growth
    from spans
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
