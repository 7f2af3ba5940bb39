-- One row per entity that gets a report: the manager, and each client named in any input.
with entities as (
    select 'manager' as entity_id
    union
    select entity_id from holdings
    union
    select entity_id from gresb_coverage
    union
    select entity_id from gresb_scores
    union
    select entity_id from act_rating
)

select
    entities.entity_id,
    coalesce(funds.name, entities.entity_id) as name,
    inventory.properties,
    inventory.location_tco2e,
    inventory.market_tco2e,
    inventory.ekwh_per_ft2
from entities
left join funds on entities.entity_id = funds.fund_id
left join inventory
    on
        entities.entity_id = inventory.entity_id
        and inventory.reporting_year = $reporting_year
        and inventory.year = $reporting_year
order by inventory.location_tco2e desc nulls last, entities.entity_id asc
