-- One row, for the manager alone, per failed warning and per distinct note on the reported years.
-- A step with no checks writes only files, and may run before or after the report.
with steps as (
    select
        step,
        if(
            bool_or(list_contains($restated_tables, table_name)), $reporting_year, $base_year
        ) as first_year
    from check_results
    group by step
)

select
    'manager' as entity_id,
    checks.table_name,
    checks.description as message,
    sum(checks.failed_rows)::bigint as failed_rows
from check_results as checks
inner join steps on checks.step = steps.step
where
    checks.failed_rows > 0
    and (checks.partition_year is null or checks.partition_year between steps.first_year and $reporting_year)
group by checks.table_name, checks.description
union all
select distinct
    'manager' as entity_id,
    null as table_name,
    notes.message,
    null as failed_rows
from notes
inner join steps on notes.step = steps.step
where notes.partition_year is null or notes.partition_year between steps.first_year and $reporting_year
order by table_name, message
