-- One row per asset or sub-space and figure that leaves it out.
with reported as (
    select
        period_id,
        bool_or(space <> 'whole_building') as is_split
    from sub_spaces
    where space <> 'outdoor'
    group by period_id
),

reported_topics as (
    select distinct topic from results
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

reasons as (
    select distinct
        entity_id,
        partners_id,
        if(coalesce(size_m2, 0) = 0, 'no_size', 'not_standing') as reason
    from periods
    where not is_counted

    union all by name
    select
        periods.entity_id,
        periods.partners_id,
        periods.topic,
        'not_reported' as reason
    from periods
    semi join reported_topics on periods.topic = reported_topics.topic
    anti join reported on periods.period_id = reported.period_id
    where periods.is_counted

    union all by name
    select
        periods.entity_id,
        periods.partners_id,
        periods.topic,
        sized_spaces.control,
        sized_spaces.space,
        'no_maximum_area' as reason
    from sized_spaces
    inner join periods using (entity_id, partners_id)
    inner join reported using (period_id)
    anti join sub_spaces using (period_id, control, space)
    where sized_spaces.space_m2 > 0 and reported.is_split

    union all by name
    select
        periods.entity_id,
        periods.partners_id,
        periods.topic,
        sub_spaces.control,
        sub_spaces.space,
        sub_spaces.unlike_reason as reason
    from sub_spaces
    inner join periods on sub_spaces.period_id = periods.period_id
    where sub_spaces.unlike_reason is not null

    union all by name
    select
        entity_id,
        partners_id,
        topic,
        if(is_full_year, 'part_area', 'part_year') as reason
    from results
    where is_first and asset_intensity is null and topic <> 'waste'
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
