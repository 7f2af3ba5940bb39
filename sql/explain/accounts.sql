-- One row per account of the property: its scope, its weighted use and the factors that it takes.
select
    scopes.account_id,
    scopes.utility,
    scopes.parent_account_id,
    scopes.scope,
    scopes.scope_reason,
    coalesce(traced.metered_quantity, 0) as metered_quantity,
    coalesce(traced.capped_quantity, 0) as capped_quantity,
    coalesce(traced.quantity, 0) as quantity,
    coalesce(traced.rec_kwh, 0) as rec_kwh,
    applied_factors.location_factor_id,
    applied_factors.market_factor_id
from account_scopes as scopes
inner join applied_factors
    on
        scopes.account_id = applied_factors.account_id
        and applied_factors.reporting_year = $reporting_year
        and applied_factors.year = $year
left join account_emissions as traced
    on
        scopes.account_id = traced.account_id
        and traced.reporting_year = $reporting_year
        and traced.year = $year
        and traced.entity_id = $entity_id
where scopes.property_id = $property_id
order by scopes.scope nulls last, scopes.account_id
