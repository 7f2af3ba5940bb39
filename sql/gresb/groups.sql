-- One row per entity, property sub-type, country, topic and control: formulas 4, 7, 9, 11, 12 and 14,
-- and the same without the outliers that are left out of scoring.
with counted as (
    select * from periods
    where is_counted
),

times as (
    select
        entity_id,
        property_type_code,
        country,
        topic,
        sum(data_days) / sum(period_days) as time_coverage
    from counted
    group by entity_id, property_type_code, country, topic
),

entities as (
    select
        entity_id,
        topic,
        bool_and(coalesce(gav_millions, 0) > 0) as has_gav,
        nullif(sum(ownership_share * gav_millions), 0) as gav_millions,
        nullif(sum(ownership_share * size_m2), 0) as size_m2
    from counted
    group by entity_id, topic
),

removed as (
    select
        period_id,
        bool_or(measure = 'intensity') as loses_coverage
    from outliers
    where not is_scored
    group by period_id
),

assets as (
    select
        results.*,
        coalesce(removed.loses_coverage, false) as loses_coverage,
        removed.period_id is not null as loses_change,
        results.weight_m2 * results.period_days as weight_m2_days,
        results.ownership_share * results.share_of_asset * if(
            entities.has_gav, results.gav_millions / entities.gav_millions, results.size_m2 / entities.size_m2
        ) as score_weight
    from results
    inner join entities using (entity_id, topic)
    left join removed on results.period_id = removed.period_id
),

totals as (
    select
        year,
        entity_id,
        property_type_code,
        country,
        topic,
        control,
        count(area_coverage) as assets,
        count(last_year_amount) as compared_assets,
        sum(weight_m2) as group_weight_m2,
        sum(score_weight) as score_weight,
        sum(area_coverage * weight_m2) / nullif(sum(weight_m2), 0) as area_coverage,
        sum(area_time_coverage * weight_m2_days) / nullif(sum(weight_m2_days), 0) as area_time_coverage,
        sum(if(loses_coverage, 0, area_time_coverage) * weight_m2_days)
        / nullif(sum(weight_m2_days), 0) as scored_coverage,
        sum(availability * weight_m2) / nullif(sum(weight_m2), 0) as availability,
        sum(if(loses_change, 0, availability) * weight_m2) / nullif(sum(weight_m2), 0) as scored_availability,
        sum(compared_amount * ownership_share)
        / nullif(sum(last_year_amount * ownership_share), 0) - 1 as change,
        sum(if(loses_change, 0, compared_amount) * ownership_share)
        / nullif(sum(if(loses_change, 0, last_year_amount) * ownership_share), 0) - 1 as scored_change
    from assets
    group by year, entity_id, property_type_code, country, topic, control
)

select
    totals.year,
    entity_id,
    property_type_code,
    country,
    topic,
    totals.control,
    totals.assets,
    totals.compared_assets,
    totals.group_weight_m2 as weight_m2,
    totals.score_weight,
    totals.area_coverage,
    times.time_coverage,
    totals.area_time_coverage,
    totals.scored_coverage,
    totals.availability,
    totals.scored_availability,
    totals.change,
    totals.scored_change
from totals
inner join times using (entity_id, property_type_code, country, topic)
