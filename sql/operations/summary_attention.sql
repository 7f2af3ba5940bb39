-- One row per failed warning, then one per distinct note.
select
    'Warning' as kind,
    format(
        '{:,} row(s) of {} break the rule "{}"', sum(failed_rows)::bigint, table_name, description
    ) as message
from check_results
where failed_rows > 0
group by table_name, check_name, description
union all
select distinct
    'Note' as kind,
    message
from notes
order by kind desc, message asc
