-- One row per status in the latest quarter: its funds.
select
    status as part,
    count(*) as size,
    quarter as latest_quarter,
    (sum(count(*) filter (where in_index)) over ())::bigint as funds_in_the_index
from fund_eligibility
where quarter = (select max(reviewed.quarter) from fund_eligibility as reviewed)
group by status, quarter
order by size desc, part asc
