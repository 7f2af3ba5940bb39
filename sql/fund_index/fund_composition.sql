-- One row per fund and quarter in which it entered or left the index.
with paths as (
    select
        fund_id,
        quarter,
        in_index,
        status,
        reasons,
        lag(in_index, 1, false) over (partition by fund_id order by quarter) as was_in_index,
        count_if(in_index) over (partition by fund_id order by quarter) as quarters_in_index,
        count_if(in_index) over (partition by quarter) as members
    from fund_eligibility
)

select
    quarter,
    fund_id,
    case
        when in_index and quarters_in_index = 1 then 'entered'
        when in_index then 're_entered'
        when status = 'withdrawn' then 'withdrew'
        else 'excluded'
    end as change,
    reasons,
    members::bigint as members
from paths
where in_index != was_in_index
order by quarter, fund_id
