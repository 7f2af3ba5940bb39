-- One row per open account: its figure, and the part of that figure's area that it serves.
with placed as (
    select
        open_accounts.* exclude (kind),
        -- GRESB has no outdoor field for district energy.
        if(open_accounts.part = 'outdoor' and open_accounts.kind = 'district', 'fuel', open_accounts.kind)
            as kind,
        case
            when open_accounts.part in ('outdoor', 'whole_building') then open_accounts.part
            when layouts.whole_building then 'whole_building'
            when open_accounts.part = 'common' then 'common_area'
            when open_accounts.part = 'shared' then 'shared_services'
            else 'tenant_space'
        end as space,
        if(
            if(space = 'whole_building', layouts.tenant_ctrl, open_accounts.is_tenants), 'tenant', 'landlord'
        ) as control,
        case
            when space = 'whole_building' then layouts.size_m2
            when open_accounts.part = 'common' then layouts.common_m2
            when open_accounts.part = 'shared' then layouts.shared_m2
            when open_accounts.part = 'tenant_landlord' then layouts.tenant_landlord_m2
            when open_accounts.part = 'tenant_tenant' then layouts.tenant_tenant_m2
        end as space_m2
    from open_accounts
    inner join layouts on open_accounts.property_id = layouts.property_id
),

-- Areas are averaged over the days on which the figure has any account.
figures as (
    select
        property_id,
        topic,
        control,
        space,
        kind,
        is_submeter,
        count(*) as accounts,
        max(open_to) - min(open_from) + 1 as days,
        coalesce(sum(area_m2 * open_days), 0) / days as stated_m2,
        sum(if(area_m2 is null, open_days, 0)) / days as unsized_accounts,
        any_value(space_m2) as whole_m2
    from placed
    group by property_id, topic, control, space, kind, is_submeter
),

-- Accounts with no area share what the others leave, or else take an even part of the space. Where they
-- then claim more than the space, all are scaled down.
shares as (
    select
        *,
        if(
            whole_m2 - stated_m2 >= 1,
            (whole_m2 - stated_m2) / nullif(unsized_accounts, 0),
            whole_m2 / accounts
        ) as unsized_m2,
        whole_m2 / nullif(greatest(stated_m2 + unsized_m2 * unsized_accounts, whole_m2), 0) as scale
    from figures
)

select
    $year as year,
    placed.account_id,
    placed.property_id,
    placed.utility,
    placed.topic,
    placed.control,
    placed.space,
    placed.kind,
    placed.parent_account_id,
    placed.is_submeter,
    account_data.is_delivered,
    placed.space_m2,
    if(placed.is_submeter, placed.area_m2, coalesce(placed.area_m2, shares.unsized_m2) * shares.scale)
        as served_m2,
    placed.open_days / shares.days as open_share,
    placed.open_from,
    placed.open_to,
    account_data.data_from,
    account_data.data_to,
    account_data.data_days,
    account_data.estimated_days,
    account_data.estimates_count,
    account_data.amount,
    account_data.tco2e
from placed
inner join shares using (property_id, topic, control, space, kind, is_submeter)
inner join account_data on placed.account_id = account_data.account_id
