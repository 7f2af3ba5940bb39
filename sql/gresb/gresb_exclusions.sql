-- One row per asset or sub-space and figure that leaves it out.
with this_year as (
    select * from periods
    where year = $year
),

reported as (
    select distinct
        entity_id,
        partners_id,
        topic
    from sub_spaces
    where space <> 'outdoor'
),

sized_spaces as (
    select
        entity_id,
        partners_id,
        unnest(['common_area', 'shared_services', 'tenant_space', 'tenant_space']) as space,
        unnest(['landlord', 'landlord', 'landlord', 'tenant']) as control,
        unnest([common_m2, shared_m2, tenant_landlord_m2, tenant_tenant_m2]) as space_m2
    from gresb_assets
    where year = $year and not whole_building
),

split_topics as (
    select distinct
        entity_id,
        partners_id,
        topic
    from sub_spaces
    where space not in ('outdoor', 'whole_building')
),

reasons as (
    select
        gresb_assets.entity_id,
        gresb_assets.partners_id,
        if(coalesce(gresb_assets.size_m2, 0) = 0, 'no_size', 'not_standing') as reason
    from gresb_assets
    semi join this_year
        on
            gresb_assets.entity_id = this_year.entity_id
            and gresb_assets.partners_id = this_year.partners_id
            and not this_year.is_counted
    where gresb_assets.year = $year

    union all by name
    select
        entity_id,
        partners_id,
        topic,
        'not_reported' as reason
    from this_year
    anti join reported using (entity_id, partners_id, topic)
    where this_year.is_counted and topic in (select reported.topic from reported)

    union all by name
    select
        entity_id,
        partners_id,
        topic,
        control,
        space,
        'no_maximum_area' as reason
    from sized_spaces
    inner join split_topics using (entity_id, partners_id)
    anti join sub_spaces using (entity_id, partners_id, topic, control, space)
    where sized_spaces.space_m2 > 0

    union all by name
    select
        entity_id,
        partners_id,
        topic,
        control,
        space,
        unlike_reason as reason
    from sub_spaces
    where unlike_reason is not null

    union all by name
    select distinct
        entity_id,
        partners_id,
        topic,
        if(data_days < year_days, 'part_year', 'part_area') as reason
    from results
    where asset_intensity is null and area_coverage is not null and topic <> 'waste'
)

select
    $year as year,
    reasons.entity_id,
    reasons.partners_id,
    reasons.topic,
    reasons.control,
    reasons.space,
    messages.figure,
    reasons.reason,
    messages.message
from reasons
inner join messages on reasons.reason = messages.reason
