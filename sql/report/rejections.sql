-- One row, for the manager alone, per reason for refusing input rows, with its first example.
select
    'manager' as entity_id,
    reason,
    sum(row_count)::bigint as row_count,
    bool_or(is_fault) as is_fault,
    first(source_file order by source_file, source_row, message) as source_file,
    first(source_row order by source_file, source_row, message) as source_row,
    first(message order by source_file, source_row, message) as message
from rejected_rows
group by reason
order by sum(row_count) desc, reason asc
