-- One row per held property: whether it is reported whole, and if not the size of each sub-space.
with indoor as (
    select * from open_accounts
    where part not in ('whole_building', 'outdoor') and not is_submeter
),

-- Control follows who buys the energy, or the water where there is no energy account.
controls as (
    select
        property_id,
        coalesce(bool_and(is_tenants) filter (where topic = 'energy'), bool_and(is_tenants)) as all_tenants,
        coalesce(bool_or(is_tenants) filter (where topic = 'energy'), bool_or(is_tenants)) as any_tenants,
        bool_or(not is_tenants and stated_space in ('common_area', 'shared_services', 'tenant_space'))
            as names_a_sub_space
    from indoor
    group by property_id
),

-- Averaged over time, so that a meter and its replacement serve their area once.
served as (
    select
        property_id,
        part,
        sum(area_m2 * open_days) / (max(open_to) - min(open_from) + 1) as area_m2,
        bool_or(area_m2 is null) as has_unsized
    from indoor
    group by property_id, part, utility
),

parts as (
    select
        property_id,
        part,
        max(area_m2) as area_m2,
        -- With no area at all for an account, the sub-space may be larger than its accounts say.
        bool_and(has_unsized) as is_unsized
    from served
    group by property_id, part
),

listed as (
    select
        property_id,
        coalesce(max(area_m2) filter (where part = 'common'), 0) as common_m2,
        coalesce(max(area_m2) filter (where part = 'tenant_landlord'), 0) as tenant_landlord_m2,
        coalesce(max(area_m2) filter (where part = 'tenant_tenant'), 0) as tenant_tenant_m2,
        coalesce(list(part) filter (where is_unsized and part <> 'shared'), []) as unsized_parts,
        list(part) as used_parts
    from parts
    group by property_id
),

shared as (
    select
        property_id,
        max(if(has_unsized, 'infinity'::double, area_m2)) as shared_m2
    from served
    where part = 'shared'
    group by property_id
),

remainders as (
    select
        listed.*,
        properties.area_m2 - listed.common_m2 - listed.tenant_landlord_m2 - listed.tenant_tenant_m2
            as free_m2,
        case
            when len(listed.unsized_parts) > 0 then listed.unsized_parts
            when not list_contains(listed.used_parts, 'common') then ['common']
            when list_has_any(listed.used_parts, ['tenant_landlord', 'shared']) then ['tenant_landlord']
            else ['tenant_tenant']
        end as taking_parts,
        -- A sub-space with an account needs an area, even where the others claim all of it.
        if(free_m2 > 0 or len(listed.unsized_parts) = 0, greatest(free_m2, 0), properties.area_m2 / 3)
        / len(taking_parts) as taken_m2
    from listed
    inner join properties on listed.property_id = properties.property_id
),

assumed as (
    select
        property_id,
        common_m2 + list_contains(taking_parts, 'common')::integer * taken_m2 as common,
        tenant_landlord_m2 + list_contains(taking_parts, 'tenant_landlord')::integer * taken_m2 as landlord,
        tenant_tenant_m2 + list_contains(taking_parts, 'tenant_tenant')::integer * taken_m2 as tenant,
        common + landlord + tenant as total,
        len(unsized_parts) > 1 or abs(free_m2) > 1 and len(unsized_parts) = 0 or free_m2 < -1 as is_guess
    from remainders
),

stated as (
    select * from spaces
    where coalesce(from_year, $year) <= $year
    qualify row_number() over (partition by property_id order by from_year desc nulls last) = 1
),

decided as (
    select
        properties.property_id,
        properties.area_m2 as size_m2,
        not coalesce(
            stated.property_id is not null
            or controls.names_a_sub_space
            or controls.any_tenants <> controls.all_tenants,
            false
        ) as whole_building,
        coalesce(controls.all_tenants, false) as all_tenants,
        stated.property_id is null and assumed.is_guess as is_guess,
        coalesce(stated.common_m2, properties.area_m2 * assumed.common / assumed.total) as common_m2,
        least(coalesce(stated.shared_m2, shared.shared_m2, 0), properties.area_m2) as shared_m2,
        coalesce(stated.tenant_landlord_m2, properties.area_m2 * assumed.landlord / assumed.total)
            as tenant_landlord_m2,
        coalesce(stated.tenant_tenant_m2, properties.area_m2 * assumed.tenant / assumed.total)
            as tenant_tenant_m2,
        stated.source_file,
        stated.source_row
    from properties
    left join controls on properties.property_id = controls.property_id
    left join assumed on properties.property_id = assumed.property_id
    left join shared on properties.property_id = shared.property_id
    left join stated on properties.property_id = stated.property_id
    semi join held on properties.property_id = held.property_id
)

select
    property_id,
    size_m2,
    whole_building,
    whole_building and all_tenants as tenant_ctrl,
    not whole_building and is_guess as is_guess,
    if(whole_building, null, common_m2) as common_m2,
    if(whole_building, null, shared_m2) as shared_m2,
    if(whole_building, null, tenant_landlord_m2) as tenant_landlord_m2,
    if(whole_building, null, tenant_tenant_m2) as tenant_tenant_m2,
    source_file,
    source_row
from decided
