-- One row per submeter and year in which the submeters of its parent add up to more than the parent.
with yearly as (
    select
        account_id,
        year,
        unit,
        round(sum(quantity), 6) as quantity
    from consumption
    where
        account_id in (
            select unnest([accounts.account_id, accounts.parent_account_id])
            from accounts
            where accounts.parent_account_id is not null
        )
    group by account_id, year, unit
),

compared as (
    select
        submeter.*,
        accounts.parent_account_id,
        accounts.source_file,
        accounts.source_row,
        greatest(parent.quantity, 0) as parent_quantity,
        sum(submeter.quantity) over (partition by accounts.parent_account_id, submeter.year) as all_submeters
    from yearly as submeter
    inner join accounts on submeter.account_id = accounts.account_id
    left join yearly as parent
        on accounts.parent_account_id = parent.account_id and submeter.year = parent.year
    where accounts.parent_account_id is not null and submeter.quantity > 0
)

select
    account_id,
    'submeter_above_parent' as finding,
    make_date(year, 1, 1) as start_date,
    make_date(year + 1, 1, 1) as end_date,
    (all_submeters - parent_quantity) * quantity / all_submeters as quantity_at_stake,
    format(
        'In {} the submeters of ''{}'' add up to {:,.1f} {}, more than its own {:,.1f}, '
        || 'and are capped at that. Check the readings and parent_account_id.',
        year, parent_account_id, all_submeters, unit, parent_quantity
    ) as message,
    source_file,
    source_row
from compared
where all_submeters > parent_quantity * (1 + 1e-9)
