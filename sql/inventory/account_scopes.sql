-- One row per account: its place in the scope decision tree. A submeter follows the meter that is billed.
with recursive supplied as (
    select
        account_id,
        paid_by,
        supplier
    from accounts
    where parent_account_id is null
    union all
    select
        accounts.account_id,
        supplied.paid_by,
        coalesce(accounts.supplier, supplied.supplier) as supplier
    from accounts
    inner join supplied on accounts.parent_account_id = supplied.account_id
),

reasons as (
    select
        accounts.account_id,
        accounts.property_id,
        accounts.utility,
        accounts.parent_account_id,
        supplied.supplier,
        case
            when supplied.paid_by = 'tenant' then 'tenant_paid'
            when supplied.paid_by = 'pass_through' then 'pass_through'
            when accounts.parent_account_id is not null then 'rebilled_submeter'
            when accounts.utility in ('natural_gas', 'fuel_oil', 'propane') then 'fuel_burned'
            when accounts.utility = 'water' or starts_with(accounts.utility, 'waste_') then 'water_or_waste'
            else 'energy_bought'
        end as scope_reason
    from accounts
    inner join supplied on accounts.account_id = supplied.account_id
)

select
    account_id,
    property_id,
    utility,
    parent_account_id,
    supplier,
    case scope_reason
        when 'fuel_burned' then 1
        when 'energy_bought' then 2
        when 'rebilled_submeter' then 3
        when 'water_or_waste' then 3
    end as scope,
    scope_reason
from reasons
