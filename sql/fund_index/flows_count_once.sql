-- Flows that no return includes, or that repeat another. Those up to a fund's first NAV are part of it.
with first_navs as (
    select
        fund_id,
        last_day(min(month)) as valued_on
    from fund_months
    where nav is not null
    group by fund_id
),

judged as (
    select
        flows.*,
        case
            when flows.date <= first_navs.valued_on then null
            when fund_returns.month is null then 'is in no return, for want of an opening or closing NAV.'
            when row_number() over same_payment > 1 then 'repeats an earlier row. Both were counted.'
        end as fault
    from fund_flows as flows
    left join first_navs on flows.fund_id = first_navs.fund_id
    left join fund_returns
        on flows.fund_id = fund_returns.fund_id and date_trunc('month', flows.date) = fund_returns.month
    window same_payment as (
        partition by flows.fund_id, flows.date, flows.kind, flows.amount order by flows.source_row
    )
)

select
    source_file,
    source_row,
    'the ' || kind || ' of fund ' || fund_id || ' on ' || date || ' ' || fault as message
from judged
where fault is not null
order by source_file, source_row
