-- One row per submeter whose use in the year was cut to fit within its parent.
select
    year,
    account_id,
    capped_quantity,
    metered_quantity,
    unit
from account_use
where capped_quantity > 1e-9 * metered_quantity
order by account_id
