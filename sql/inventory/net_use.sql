-- One row per year, entity and account with use: each day's use times that day's share, net of submeters.
with recursive pieces as (
    select
        shares.year,
        shares.entity_id,
        used.account_id,
        used.basis != 'actual' as is_estimated,
        used.utility = 'electricity' and used.quantity < 0 as is_export,
        used.quantity * shares.share
        * (least(used.end_date, shares.end_date) - greatest(used.start_date, shares.start_date))
        / (used.end_date - used.start_date) as quantity
    from query_table($use_table) as used
    inner join shares on used.property_id = shares.property_id and used.year = shares.year
    where used.start_date < shares.end_date and used.end_date > shares.start_date
),

-- A credit on a fuel or water bill corrects other bills, but cannot take the year below zero.
totals as (
    select
        year,
        entity_id,
        account_id,
        greatest(sum(if(is_export, 0, quantity)), 0) as metered_quantity,
        sum(if(is_export, -quantity, 0)) as exported_quantity,
        greatest(sum(if(is_estimated and not is_export, quantity, 0)), 0) as estimated_quantity
    from pieces
    group by year, entity_id, account_id
),

metered as (
    select
        totals.*,
        scopes.property_id,
        scopes.utility,
        scopes.parent_account_id,
        scopes.scope
    from totals
    inner join scopes on totals.account_id = scopes.account_id
),

submetered as (
    select
        year,
        entity_id,
        parent_account_id,
        sum(metered_quantity) as quantity
    from metered
    where parent_account_id is not null
    group by year, entity_id, parent_account_id
),

-- From the billed meter down, submeters that together exceed their parent shrink in proportion.
allowed as (
    select
        year,
        entity_id,
        account_id,
        metered_quantity as quantity
    from metered
    where parent_account_id is null
    union all
    select
        child.year,
        child.entity_id,
        child.account_id,
        child.metered_quantity * least(1, allowed.quantity / nullif(submetered.quantity, 0)) as quantity
    from allowed
    inner join submetered
        on
            allowed.year = submetered.year
            and allowed.entity_id = submetered.entity_id
            and allowed.account_id = submetered.parent_account_id
    inner join metered as child
        on
            allowed.year = child.year
            and allowed.entity_id = child.entity_id
            and allowed.account_id = child.parent_account_id
),

netted as (
    select
        metered.*,
        coalesce(submetered.quantity, 0) as submetered_quantity,
        metered.metered_quantity - coalesce(allowed.quantity, 0) as capped_quantity,
        greatest(coalesce(allowed.quantity, 0) - coalesce(submetered.quantity, 0), 0) as quantity
    from metered
    left join allowed
        on
            metered.year = allowed.year
            and metered.entity_id = allowed.entity_id
            and metered.account_id = allowed.account_id
    left join submetered
        on
            metered.year = submetered.year
            and metered.entity_id = submetered.entity_id
            and metered.account_id = submetered.parent_account_id
)

select
    netted.year,
    netted.entity_id,
    netted.account_id,
    netted.property_id,
    netted.utility,
    netted.scope,
    netted.metered_quantity,
    netted.exported_quantity,
    netted.submetered_quantity,
    netted.capped_quantity,
    netted.quantity,
    netted.quantity
    * least(1, netted.estimated_quantity / nullif(netted.metered_quantity, 0)) as estimated_quantity,
    contents.unit,
    netted.quantity * contents.ekwh_per_unit as energy_ekwh
from netted
inner join contents on netted.utility = contents.utility
