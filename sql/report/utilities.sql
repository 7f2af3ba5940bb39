-- One row per entity and utility in the reporting year's inventory.
select
    entity_id,
    utility,
    unit,
    sum(quantity) as quantity,
    sum(location_tco2e) as location_tco2e,
    sum(market_tco2e) as market_tco2e,
    sum(estimated_quantity) / nullif(sum(quantity), 0) as estimated_share
from account_emissions
where reporting_year = $reporting_year and year = $reporting_year and scope is not null
group by entity_id, utility, unit
order by sum(location_tco2e) desc, utility asc
