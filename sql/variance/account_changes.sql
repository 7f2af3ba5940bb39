-- One row per entity and analysed property: what the weather, data centres and factors changed.
-- Changes in use take the reporting year's factors, and the change in factors the comparison year's use.
with ends as (
    select
        counted.entity_id,
        counted.property_id,
        counted.account_id,
        counted.utility,
        coalesce(max(counted.quantity) filter (counted.year = $comparison_year), 0) as start_quantity,
        coalesce(max(counted.quantity) filter (counted.year = $year), 0) as end_quantity,
        max(counted.location_kgco2e_per_unit) filter (counted.year = $comparison_year) as start_factor
    from account_emissions as counted
    inner join analysed on counted.property_id = analysed.property_id
    where counted.scope is not null and counted.year in ($comparison_year, $year)
    group by counted.entity_id, counted.property_id, counted.account_id, counted.utility
),

metered_effects as (
    select
        effects.entity_id,
        effects.account_id,
        accounts.parent_account_id,
        effects.modelled_quantity - effects.metered_quantity as quantity
    from effects
    inner join accounts on effects.account_id = accounts.account_id
),

-- A parent's model covers its submeters too, whose part must count only once.
submetered_effects as (
    select
        entity_id,
        parent_account_id as account_id,
        sum(quantity) as quantity
    from metered_effects
    where parent_account_id is not null
    group by entity_id, parent_account_id
),

quantities as (
    select
        ends.entity_id,
        ends.property_id,
        ends.account_id,
        contents.ekwh_per_unit,
        coalesce(applied_factors.location_kgco2e_per_unit, 0) / 1000 as tco2e_per_unit,
        if(centres.is_throughout, 0, coalesce(own.quantity - coalesce(below.quantity, 0), 0)) as weather,
        if(centres.is_throughout, ends.end_quantity - ends.start_quantity, 0) as tenant_loads,
        ends.start_quantity * (applied_factors.location_kgco2e_per_unit - ends.start_factor) / 1000 as factors
    from ends
    inner join contents on ends.utility = contents.utility
    inner join applied_factors on ends.account_id = applied_factors.account_id
    left join centres on ends.account_id = centres.account_id
    left join metered_effects as own on ends.entity_id = own.entity_id and ends.account_id = own.account_id
    left join submetered_effects as below
        on ends.entity_id = below.entity_id and ends.account_id = below.account_id
    where applied_factors.year = $year
)

select
    entity_id,
    property_id,
    sum(weather * ekwh_per_unit) as weather_ekwh,
    sum(weather * tco2e_per_unit) as weather_tco2e,
    sum(tenant_loads * ekwh_per_unit) as tenant_loads_ekwh,
    sum(tenant_loads * tco2e_per_unit) as tenant_loads_tco2e,
    sum(factors) as factors_tco2e
from quantities
group by entity_id, property_id
