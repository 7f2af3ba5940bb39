-- One row per year, entity, property, utility and scope. Tenants' own accounts have a null scope.
select
    reporting_year,
    year,
    entity_id,
    property_id,
    utility,
    scope,
    sum(location_tco2e) as location_tco2e,
    sum(market_tco2e) as market_tco2e,
    sum(energy_ekwh) as energy_ekwh,
    sum(location_tco2e * (estimated_quantity / nullif(quantity, 0)))
    / nullif(sum(location_tco2e), 0) as location_estimated_share
from account_emissions
group by reporting_year, year, entity_id, property_id, utility, scope
