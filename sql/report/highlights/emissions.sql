-- One row per utility in the reporting year: the manager's location-based emissions.
select
    utility as part,
    sum(location_tco2e) as size,
    sum(sum(location_tco2e)) over () as location_tco2e,
    sum(sum(market_tco2e)) over () as market_tco2e
from emissions
where reporting_year = $year and year = $year and entity_id = 'manager'
group by utility
order by size desc, part asc
