-- One row per property, topic, control, sub-space and energy type, from its accounts.
-- A topic has one period, from its first day with data to its last. An account that lacks some of
-- those days covers its area in proportion.
with meters as (
    select
        *,
        greatest(least(open_to, topic_to) - greatest(open_from, topic_from) + 1, 0) as expected_days
    from placed_accounts
    where not is_submeter
),

listed as (
    select
        property_id,
        topic,
        control,
        space,
        kind,
        any_value(space_m2) as space_m2,
        sum(amount) as amount,
        if(count(tco2e) = count(amount), sum(tco2e), null) as tco2e,
        sum(served_m2 * open_share) as listed_m2,
        coalesce(sum(served_m2 * data_days) / nullif(sum(served_m2 * expected_days), 0), 0) as share_with_data
    from meters
    group by property_id, topic, control, space, kind
),

-- Every part of a space has electricity, water and waste, listed or not. Fuel, district energy and shared
-- services reach only as far as their accounts.
metered as (
    select
        * exclude (listed_m2, share_with_data),
        if(kind in ('fuel', 'district') or space = 'shared_services', listed_m2, space_m2) as maximum_m2,
        listed_m2 * share_with_data as covered_m2
    from listed

    union all by name
    select
        property_id,
        'energy' as topic,
        'tenant' as control,
        'tenant_space' as space,
        'electricity' as kind,
        tenant_tenant_m2 as space_m2,
        tenant_tenant_m2 as maximum_m2,
        0 as covered_m2
    from layouts
    where lacks_tenant_electricity
),

-- As in the inventory, a rebilled submeter's emissions move to scope 3, up to all of its parent's.
rebilled as (
    select
        meters.property_id,
        meters.space,
        meters.kind,
        least(sum(submeters.tco2e), meters.tco2e) as tco2e,
        least(sum(coalesce(submeters.served_m2, meters.served_m2)), meters.served_m2) as area_m2
    from placed_accounts as submeters
    inner join meters on submeters.parent_account_id = meters.account_id
    where meters.control = 'landlord' and meters.tco2e is not null and submeters.tco2e is not null
    group by meters.property_id, meters.space, meters.kind, meters.account_id, meters.tco2e, meters.served_m2
),

sources as (
    select
        property_id,
        space,
        case when control = 'tenant' then 'scope_3' when kind = 'fuel' then 'scope_1' else 'scope_2' end
            as scope,
        tco2e,
        if(tco2e is null, 0, covered_m2) as covered_m2,
        maximum_m2
    from metered
    where topic = 'energy'

    union all by name
    select
        property_id,
        space,
        if(kind = 'fuel', 'scope_1', 'scope_2') as scope,
        -tco2e as tco2e
    from rebilled

    union all by name
    select
        property_id,
        space,
        'scope_3' as scope,
        tco2e,
        area_m2 as covered_m2,
        area_m2 as maximum_m2
    from rebilled
),

scopes as (
    select
        property_id,
        scope,
        space = 'outdoor' as is_outdoor,
        sum(tco2e) as tco2e,
        sum(covered_m2) / sum(maximum_m2) as coverage,
        sum(maximum_m2) as maximum_m2
    from sources
    group by property_id, scope, is_outdoor
),

figures as (
    select * exclude (tco2e) from metered

    union all by name
    select
        property_id,
        'ghg' as topic,
        if(scopes.scope = 'scope_3', 'scope_3', 'scope_1_2') as control,
        if(scopes.is_outdoor, 'outdoor', 'whole_building') as space,
        scopes.scope as kind,
        if(scopes.tco2e < 0, 0, scopes.tco2e) as amount,
        layouts.size_m2 as space_m2,
        least(scopes.maximum_m2, layouts.size_m2) as maximum_m2,
        least(scopes.maximum_m2, layouts.size_m2) * scopes.coverage as covered_m2
    from scopes
    inner join layouts using (property_id)
)

select
    property_id,
    topic,
    control,
    space,
    kind,
    amount,
    if(space = 'outdoor', null, least(covered_m2, maximum_m2, space_m2)) as covered_m2,
    if(space = 'outdoor', null, least(maximum_m2, space_m2)) as maximum_m2,
    if(space = 'outdoor', null, space_m2) as space_m2
from figures
where space <> 'outdoor' or amount is not null
