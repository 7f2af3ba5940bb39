-- One row per year, entity and account with use: each day's use times that day's share, net of submeters.
-- Most of a property's entities hold it on the same days, so each run of days is summed only once.
with recursive runs as materialized (
    select
        year,
        property_id,
        start_date,
        end_date,
        row_number() over () as run
    from shares
    group by year, property_id, start_date, end_date
),

pieces as (
    select
        runs.run,
        used.account_id,
        used.basis != 'actual' as is_estimated,
        used.quantity < 0 and used.utility = 'electricity' as is_export,
        used.quantity
        * (least(used.end_date, runs.end_date) - greatest(used.start_date, runs.start_date))
        / (used.end_date - used.start_date) as quantity
    from query_table($use_table) as used
    inner join runs on used.property_id = runs.property_id and used.year = runs.year
    where used.start_date < runs.end_date and used.end_date > runs.start_date
),

run_totals as (
    select
        run,
        account_id,
        sum(if(is_export, 0, quantity)) as metered,
        sum(if(is_export, -quantity, 0)) as exported,
        sum(if(is_estimated and not is_export, quantity, 0)) as estimated
    from pieces
    group by run, account_id
),

-- A credit on a fuel or water bill corrects other bills, but cannot take the year below zero.
totals as (
    select
        shares.year,
        shares.entity_id,
        run_totals.account_id,
        greatest(sum(shares.share * run_totals.metered), 0) as metered_quantity,
        sum(shares.share * run_totals.exported) as exported_quantity,
        greatest(sum(shares.share * run_totals.estimated), 0) as estimated_quantity
    from run_totals
    inner join runs on run_totals.run = runs.run
    inner join shares
        on
            runs.year = shares.year
            and runs.property_id = shares.property_id
            and runs.start_date = shares.start_date
            and runs.end_date = shares.end_date
    group by shares.year, shares.entity_id, run_totals.account_id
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

submeters as (
    select
        year,
        entity_id,
        account_id,
        parent_account_id,
        metered_quantity
    from metered
    where parent_account_id is not null
),

submetered as (
    select
        year,
        entity_id,
        parent_account_id as account_id,
        sum(metered_quantity) as quantity
    from submeters
    group by year, entity_id, parent_account_id
),

-- From the billed meter down, submeters that together exceed their parent shrink in proportion.
allowed as (
    select
        metered.year,
        metered.entity_id,
        metered.account_id,
        metered.metered_quantity as quantity
    from metered
    semi join submetered
        on
            metered.year = submetered.year
            and metered.entity_id = submetered.entity_id
            and metered.account_id = submetered.account_id
    where metered.parent_account_id is null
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
            and allowed.account_id = submetered.account_id
    inner join submeters as child
        on
            allowed.year = child.year
            and allowed.entity_id = child.entity_id
            and allowed.account_id = child.parent_account_id
),

capped as (
    select
        metered.*,
        coalesce(submetered.quantity, 0) as submetered_quantity,
        if(
            metered.parent_account_id is null, metered.metered_quantity, coalesce(allowed.quantity, 0)
        ) as allowed_quantity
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
            and metered.account_id = submetered.account_id
),

netted as (
    select
        *,
        greatest(allowed_quantity - submetered_quantity, 0) as quantity
    from capped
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
    netted.metered_quantity - netted.allowed_quantity as capped_quantity,
    netted.quantity,
    netted.quantity
    * least(1, netted.estimated_quantity / nullif(netted.metered_quantity, 0)) as estimated_quantity,
    contents.unit,
    netted.quantity * contents.ekwh_per_unit as energy_ekwh
from netted
inner join contents on netted.utility = contents.utility
