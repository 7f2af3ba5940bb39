-- One row per fund and month between two valuations.
-- Between quarterly valuations each month takes an equal part of the gain, and its own flows.
with valuations as (
    select
        fund_id,
        month as closing_month,
        nav as closing_nav,
        fees as closing_fees,
        weighted_average_equity as closing_equity,
        source_file,
        source_row,
        lag(month) over (partition by fund_id order by month) as opening_month,
        lag(nav) over (partition by fund_id order by month) as opening_nav
    from fund_months
    where nav is not null
),

-- Any other stretch lies in a quarter that the fund skipped, which has no returns.
stretches as (
    select
        *,
        date_diff('month', opening_month, closing_month) as months
    from valuations
    where
        date_diff('month', opening_month, closing_month) = 1
        or (
            fund_id in (select quarterly_valuers.fund_id from quarterly_valuers)
            and month(closing_month) % 3 = 0
            and date_trunc('quarter', opening_month + interval 1 month) = date_trunc('quarter', closing_month)
        )
),

positions as (
    select
        *,
        unnest(generate_series(1, months)) as place
    from stretches
),

stretch_months as (
    select
        *,
        (opening_month + to_months(place::integer))::date as month
    from positions
),

signed_flows as (
    select
        fund_id,
        date_trunc('month', date)::date as month,
        if(kind = 'contribution', amount, -amount) as inflow,
        (day(last_day(date)) - day(date)) / day(last_day(date)) as weight
    from fund_flows
),

-- Sums are ordered so that every run gives the same last digit.
monthly_flows as (
    select
        fund_id,
        month,
        sum(inflow order by inflow) as net_flow,
        sum(inflow * weight order by inflow, weight) as weighted_flow
    from signed_flows
    group by fund_id, month
),

-- A month with no row shares the fees, and takes the equity, of the valuation that closes its stretch.
given as (
    select
        stretch_months.*,
        coalesce(monthly_flows.net_flow, 0) as net_flow,
        coalesce(monthly_flows.weighted_flow, 0) as weighted_flow,
        fund_months.month is null or stretch_months.place = stretch_months.months as shares_fees,
        coalesce(if(fund_months.month is null, stretch_months.closing_fees, fund_months.fees), 0) as fees,
        coalesce(fund_months.weighted_average_equity, stretch_months.closing_equity) as equity
    from stretch_months
    left join monthly_flows
        on stretch_months.fund_id = monthly_flows.fund_id and stretch_months.month = monthly_flows.month
    left join fund_months
        on stretch_months.fund_id = fund_months.fund_id and stretch_months.month = fund_months.month
),

gains as (
    select
        *,
        (closing_nav - opening_nav - sum(net_flow) over stretch) / months as gain,
        if(shares_fees, fees / count_if(shares_fees) over stretch, fees) as month_fees,
        coalesce(sum(net_flow) over earlier, 0) as earlier_flows
    from given
    window
        stretch as (
            partition by fund_id, closing_month order by place
            rows between unbounded preceding and unbounded following
        ),
        earlier as (
            partition by fund_id, closing_month order by place
            rows between unbounded preceding and 1 preceding
        )
),

capital as (
    select
        *,
        opening_nav + earlier_flows + gain * (place - 1) + weighted_flow as capital_employed,
        if(place = months, closing_nav, opening_nav + earlier_flows + net_flow + gain * place) as nav,
        if(month < $capital_employed_from, equity, null) as equity_used
    from gains
)

select
    fund_id,
    month,
    gain / coalesce(equity_used, capital_employed) as net_return,
    (gain + month_fees) / coalesce(equity_used, capital_employed) as gross_return,
    capital_employed,
    coalesce(equity_used, capital_employed) as denominator_cad,
    if(equity_used is null, 'capital_employed', 'weighted_average_equity') as denominator_basis,
    nav as nav_cad,
    net_flow as net_flow_cad,
    gain as gain_cad,
    month_fees as fees_cad,
    months > 1 as interpolated,
    source_file,
    source_row
from capital
order by fund_id, month
