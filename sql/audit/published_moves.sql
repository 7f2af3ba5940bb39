-- One row per publication compared, year in both windows and entity: its totals then, and how they moved.
with figures as (
    select
        publications.published_year,
        inventory.year,
        inventory.entity_id,
        inventory.location_tco2e as location_now,
        inventory.market_tco2e as market_now
    from publications
    inner join inventory on inventory.year between publications.first_year and publications.published_year
    union all by name
    select
        publications.published_year,
        frozen.year,
        frozen.entity_id,
        frozen.location_tco2e as location_then,
        frozen.market_tco2e as market_then
    from publications
    inner join published_inventory as frozen
        on publications.published_year = frozen.published_year and publications.version = frozen.version
    where frozen.year >= publications.first_year
    union all by name
    select
        published_year,
        year,
        entity_id,
        location_tco2e as location_explained,
        market_tco2e as market_explained
    from restatements
)

select
    published_year,
    year,
    entity_id,
    sum(location_then) as published_location_tco2e,
    sum(market_then) as published_market_tco2e,
    coalesce(sum(location_now), 0) - coalesce(sum(location_then), 0) as location_change,
    coalesce(sum(market_now), 0) - coalesce(sum(market_then), 0) as market_change,
    coalesce(sum(location_explained), 0) as location_explained,
    coalesce(sum(market_explained), 0) as market_explained
from figures
group by published_year, year, entity_id
order by published_year, year, entity_id
