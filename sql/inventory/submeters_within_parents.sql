-- One row per year and submeter that was cut to fit within its parent, for the entity that it costs most.
select
    year,
    account_id,
    entity_id,
    metered_quantity,
    capped_quantity,
    unit
from account_emissions
where capped_quantity > 1e-9 * metered_quantity
qualify row_number() over (partition by year, account_id order by capped_quantity desc, entity_id asc) = 1
order by year, account_id
