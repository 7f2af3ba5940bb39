-- One row per property managed from the comparison year's first day, or from its opening, to the reporting
-- year's last.
with spans as (
    select
        property_id,
        greatest(make_date($comparison_year, 1, 1), opened_on) as start_date,
        make_date($year + 1, 1, 1) as end_date,
        managed_from,
        least(managed_to, closed_on) as last_day
    from properties
)

select
    property_id,
    start_date,
    end_date
from spans
where coalesce(managed_from <= start_date, true) and coalesce(last_day + 1 >= end_date, true)
