-- One row per open account: its figure, and the part of that figure's area that it serves.
with placed as (
    select
        open_accounts.* exclude (kind),
        -- GRESB has no outdoor field for district energy.
        if(open_accounts.part = 'outdoor' and open_accounts.kind = 'district', 'fuel', open_accounts.kind) as kind,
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

-- Areas are averaged over the days on which the figure has any account. Accounts with no area share
-- what the others leave; if that is nothing, they take an even part of the space.
nominal as (
    select
        *,
        open_days / (max(open_to) over figure - min(open_from) over figure + 1) as open_share
    from placed
    window figure as (partition by property_id, topic, control, space, kind, is_submeter)
),

shared_out as (
    select
        *,
        space_m2 - coalesce(sum(area_m2 * open_share) over figure, 0) as free_m2,
        case
            when area_m2 is not null then area_m2
            when free_m2 >= 1 then free_m2 / sum(if(area_m2 is null, open_share, 0)) over figure
            else space_m2 / count(*) over figure
        end as nominal_m2
    from nominal
    window figure as (partition by property_id, topic, control, space, kind, is_submeter)
),

scaled as (
    select
        *,
        nominal_m2 * space_m2 / nullif(greatest(sum(nominal_m2 * open_share) over figure, space_m2), 0) as served_m2
    from shared_out
    window figure as (partition by property_id, topic, control, space, kind, is_submeter)
)

select
    $year as year,
    account_id,
    scaled.property_id,
    scaled.utility,
    scaled.topic,
    scaled.control,
    scaled.space,
    scaled.kind,
    scaled.parent_account_id,
    scaled.is_submeter,
    account_data.is_delivered,
    scaled.space_m2,
    if(scaled.is_submeter, scaled.area_m2, scaled.served_m2) as served_m2,
    scaled.open_share,
    scaled.open_from,
    scaled.open_to,
    account_data.data_from,
    account_data.data_to,
    account_data.data_days,
    account_data.estimated_days,
    account_data.estimates_count,
    account_data.amount,
    account_data.tco2e
from scaled
inner join account_data using (account_id)
