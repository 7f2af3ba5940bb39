-- One row, for the manager alone, if there are bills: what became of the rows read.
select
    'manager' as entity_id,
    count(*) as files,
    sum(rows_read)::bigint as rows_read,
    sum(rows_accepted)::bigint as rows_accepted,
    sum(rows_rejected)::bigint as rows_rejected,
    sum(rows_duplicate)::bigint as rows_duplicate,
    sum(rows_superseded)::bigint as rows_superseded
from bill_files
having count(*) > 0
