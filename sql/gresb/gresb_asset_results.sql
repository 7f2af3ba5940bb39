-- One row per entity, counted asset, topic and control: formulas 2, 3, 6, 8, 10 and 13.
with controls as (
    select
        entity_id,
        partners_id,
        topic,
        control,
        bool_or(space = 'whole_building') as is_whole,
        sum(coverage * space_m2) / sum(space_m2) as area_coverage,
        sum(if(unlike_reason is null, coverage, 0) * space_m2) / sum(space_m2) as availability,
        min(coverage) as lowest_coverage,
        sum(amount) as amount,
        sum(coalesce(amount, 0)) filter (where unlike_reason is null) as compared_amount,
        sum(last_year_amount) filter (where unlike_reason is null) as last_year_amount
    from sub_spaces
    group by entity_id, partners_id, topic, control
),

weighted as (
    select
        *,
        periods.size_m2 * periods.ownership_share * case
            when controls.area_coverage is null then null
            when controls.is_whole then 1
            when controls.control = 'tenant' then periods.tenant_share
            else 1 - periods.tenant_share
        end as weight_m2,
        periods.data_days / periods.period_days as time_coverage,
        round(min(controls.lowest_coverage) over asset, 9) = 1 as is_fully_covered,
        sum(controls.amount) over asset as asset_amount
    from controls
    inner join periods using (entity_id, partners_id, topic)
    where periods.year = $year
    window asset as (partition by controls.entity_id, controls.partners_id, controls.topic)
)

select
    year,
    entity_id,
    partners_id,
    property_type_code,
    country,
    topic,
    control,
    size_m2,
    ownership_share,
    gav_millions,
    weight_m2,
    data_days,
    period_days,
    year_days,
    area_coverage,
    time_coverage,
    area_coverage * time_coverage as area_time_coverage,
    amount,
    compared_amount,
    last_year_amount,
    compared_amount / last_year_amount - 1 as change,
    availability,
    is_fully_covered,
    -- Amounts of GHG and waste are in tonnes, and their intensities in kg.
    asset_amount * if(topic in ('ghg', 'waste'), 1000, 1) / size_m2 as amount_per_m2,
    if(is_fully_covered and data_days = year_days, amount_per_m2, null) as asset_intensity
from weighted
