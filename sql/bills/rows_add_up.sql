-- One row per file or sheet with a row that was lost or counted twice.
select
    source_file,
    rows_read,
    rows_accepted,
    rows_rejected,
    rows_duplicate,
    rows_superseded
from bill_files
where rows_read != rows_accepted + rows_rejected + rows_duplicate + rows_superseded
order by source_file
