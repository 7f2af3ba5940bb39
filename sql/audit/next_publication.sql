-- One row: what a new publication of the year would have. The base year is null if the year is not held.
select
    warehouse_info.product_version,
    coalesce(warehouse_info.settings_json, '{}') as settings_json,
    (
        select min(inventory.year) from inventory
        where inventory.reporting_year = $year
    ) as base_year,
    (
        select coalesce(max(published_years.version), 0) + 1 from published_years
        where published_years.published_year = $year
    ) as version
from warehouse_info
