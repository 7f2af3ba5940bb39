-- One row per entity, energy account and year of the inventory's window: its weighted use, net of submeters.
select
    entity_id,
    property_id,
    year,
    account_id,
    utility,
    scope,
    quantity,
    estimated_quantity,
    energy_ekwh
from account_emissions
where utility in (select unnest($energies))
