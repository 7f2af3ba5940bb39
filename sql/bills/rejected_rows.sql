-- One row per input row that was refused without stopping the run.
select
    source_file,
    source_row,
    row_count,
    reason,
    message,
    is_fault,
    account_id,
    start_date,
    end_date,
    billed_quantity,
    billed_unit
from rejected_bills

union all

select
    source_file,
    source_row,
    1 as row_count,
    reason,
    message,
    true as is_fault,
    null as account_id,
    null as start_date,
    null as end_date,
    null as billed_quantity,
    null as billed_unit
from rejected_offsets
order by source_file, source_row
