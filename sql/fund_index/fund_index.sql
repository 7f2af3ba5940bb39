-- One row per month, from the funds' first return to the end of the last quarter reviewed.
with months as (
    select unnest(generate_series(min(month), max(month), interval 1 month))::date as month
    from fund_returns
    where
        month >= $gross_base_month
        and year(month) || 'Q' || quarter(month) <= (
            select max(fund_eligibility.quarter) from fund_eligibility
        )
),

-- NAV is in decimals, so that a share of exactly the maximum passes.
totals as (
    select
        months.month,
        count(constituents.fund_id) as funds,
        sum(constituents.gain_cad order by constituents.fund_id) as gain,
        sum(constituents.fees_cad order by constituents.fund_id) as fees,
        sum(constituents.denominator_cad order by constituents.fund_id) as denominator,
        max(constituents.nav_cad::decimal(24, 2)) as largest_nav,
        sum(constituents.nav_cad::decimal(24, 2)) as nav
    from months
    left join constituents on months.month = constituents.month
    group by months.month
),

judged as (
    select
        *,
        case
            when funds < $minimum_funds then $too_few
            when largest_nav > nav * $maximum_nav_share::decimal(5, 4) then $dominated
        end as withheld_reason
    from totals
),

published as (
    select
        month,
        funds,
        withheld_reason,
        if(withheld_reason is null and month > $net_base_month, gain / denominator, null) as net_return,
        if(withheld_reason is null and month > $gross_base_month, (gain + fees) / denominator, null)
            as gross_return
    from judged
),

-- A series starts with its first published month. Any level after a later gap would reveal the gap.
starts as (
    select
        min(month) filter (where withheld_reason is null and month >= $net_base_month) as net_start,
        min(month) filter (where withheld_reason is null and month >= $gross_base_month) as gross_start
    from published
),

chained as (
    select
        published.*,
        published.month >= starts.net_start
        and not bool_or(published.withheld_reason is not null and published.month > starts.net_start)
            over so_far as has_net_level,
        published.month >= starts.gross_start
        and not bool_or(published.withheld_reason is not null and published.month > starts.gross_start)
            over so_far as has_gross_level,
        product(1 + coalesce(published.net_return, 0)) over so_far as net_growth,
        product(1 + coalesce(published.gross_return, 0)) over so_far as gross_growth
    from published
    cross join starts
    window so_far as (order by published.month)
)

select
    month,
    net_return,
    gross_return,
    if(has_net_level, 100 * net_growth, null) as net_level,
    if(has_gross_level, 100 * gross_growth, null) as gross_level,
    funds,
    withheld_reason
from chained
order by month
