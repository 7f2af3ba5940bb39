-- One row per year of the window: the manager's totals.
select
    year,
    scope1_tco2e,
    scope2_location_tco2e,
    scope3_location_tco2e,
    net_location_tco2e,
    net_market_tco2e
from inventory
where reporting_year = $reporting_year and entity_id = 'manager'
order by year
