-- One row per entity, publication, year in both windows and cause of change, with the figure as it was
-- published under the cause `published`.
with publications as (
    select
        published_year,
        max(version) as version
    from published_years
    where published_year <= $reporting_year
    group by published_year
),

lines as (
    select
        frozen.entity_id,
        frozen.published_year,
        frozen.year,
        'published' as cause,
        frozen.location_tco2e,
        frozen.market_tco2e
    from published_inventory as frozen
    inner join publications
        on frozen.published_year = publications.published_year and frozen.version = publications.version
    where frozen.year >= $base_year
    union all
    select
        entity_id,
        published_year,
        year,
        cause,
        location_tco2e,
        market_tco2e
    from restatements
    where reporting_year = $reporting_year
)

select
    entity_id,
    published_year,
    year,
    cause,
    sum(location_tco2e) as location_tco2e,
    sum(market_tco2e) as market_tco2e
from lines
group by entity_id, published_year, year, cause
order by published_year desc, year asc, cause asc
