-- One row per utility: its bills.
select
    utility as part,
    count(*) as size,
    (sum(count(*)) over ())::bigint as bills,
    (sum(count(distinct account_id)) over ())::bigint as accounts,
    (sum(count(*) filter (where estimated)) over ())::bigint as estimated_by_the_utility
from bills
group by utility
order by size desc, part asc
