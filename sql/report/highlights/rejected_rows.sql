-- One row per reason: the input rows refused for it.
select
    reason as part,
    sum(row_count)::bigint as size,
    (sum(sum(if(is_fault, row_count, 0))) over ())::bigint as faulty_rows
from rejected_rows
group by reason
order by size desc, part asc
