-- One row per published year that shares a year with this window and is not after it: its latest version.
select
    published_year,
    version,
    base_year as published_base_year,
    greatest(base_year, $base_year) as first_year,
    settings_json
from published_years
where published_year between $base_year and $reporting_year
qualify version = max(version) over (partition by published_year)
order by published_year
