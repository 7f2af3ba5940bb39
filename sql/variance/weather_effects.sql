-- One row per entity and account that responds to the weather, in the inventory or under a meter that is.
with modelled as (
    select
        entity_id,
        account_id,
        if(count(modelled_quantity) = count(*), sum(share * modelled_quantity), null) as modelled_quantity
    from periods
    group by entity_id, account_id
)

select
    counted.reporting_year,
    counted.year as comparison_year,
    counted.entity_id,
    counted.account_id,
    counted.property_id,
    counted.metered_quantity,
    modelled.modelled_quantity,
    counted.unit
from account_emissions as counted
inner join modelled on counted.entity_id = modelled.entity_id and counted.account_id = modelled.account_id
inner join accounts on counted.account_id = accounts.account_id
where
    counted.year = $comparison_year
    and (counted.scope is not null or accounts.parent_account_id is not null)
