-- One row per year, entity, property and utility whose accounts' net use is not what its billed meters read.
select
    traced.year,
    traced.entity_id,
    traced.property_id,
    traced.utility,
    sum(traced.quantity) as counted_quantity,
    sum(if(account_scopes.parent_account_id is null, traced.metered_quantity, 0)) as billed_quantity
from account_emissions as traced
inner join account_scopes on traced.account_id = account_scopes.account_id
group by traced.year, traced.entity_id, traced.property_id, traced.utility
having abs(counted_quantity - billed_quantity) > 1e-9 * (1 + billed_quantity)
order by traced.year, traced.entity_id, traced.property_id, traced.utility
