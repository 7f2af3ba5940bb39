-- One row per property with any account whose emissions differ from the publication's.
with signed as (
    select
        year,
        entity_id,
        property_id,
        account_id,
        location_tco2e,
        market_tco2e
    from account_emissions
    where scope is not null and year between $first_year and $published_year
    union all
    select
        year,
        entity_id,
        property_id,
        account_id,
        -location_tco2e as location_tco2e,
        -market_tco2e as market_tco2e
    from published_emissions
    where
        scope is not null
        and year >= $first_year
        and published_year = $published_year
        and version = $version
),

changed as (
    select property_id
    from signed
    group by year, entity_id, property_id, account_id
    having greatest(abs(sum(location_tco2e)), abs(sum(market_tco2e))) > $negligible
)

select distinct property_id
from changed
order by property_id
