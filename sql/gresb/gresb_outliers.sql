-- One row per entity, asset, topic and measure outside its fixed range or its property type's own spread.
with typed as (
    select
        results.year,
        results.period_id,
        results.entity_id,
        results.partners_id,
        results.property_type_code,
        results.topic,
        results.scaled_intensity as intensity,
        results.asset_change as change,
        coalesce(property_types.range_type, 'Other') as range_type
    from results
    left join property_types on results.property_type_code = property_types.property_type_code
    where results.is_first
),

-- Intensities are skewed, so their spread is taken on logarithms.
measures as (
    select
        typed.*,
        'intensity' as measure,
        round(typed.intensity, 9) as value,
        ln(nullif(typed.intensity, 0)) as scaled,
        $least_intensity_spread as least_spread,
        ranges.lowest_per_m2 as range_low,
        ranges.highest_per_m2 as range_high
    from typed
    inner join ranges on typed.range_type = ranges.range_type and typed.topic = ranges.topic
    where typed.intensity is not null
    union all
    select
        *,
        'like_for_like' as measure,
        round(change, 9) as value,
        change as scaled,
        $least_change_spread as least_spread,
        -$outlier_change as range_low,
        $outlier_change as range_high
    from typed
    where change is not null
),

-- A building that several entities hold is one observation. Grids differ by country too much for GHG
-- intensities to share a spread, and the energy behind them is tested.
observations as (
    select
        range_type,
        topic,
        measure,
        least_spread,
        max(scaled) as scaled
    from measures
    where topic <> 'ghg' or measure <> 'intensity'
    group by range_type, topic, measure, least_spread, partners_id
),

quartiles as (
    select
        range_type,
        topic,
        measure,
        quantile_cont(scaled, 0.25) as lower_quartile,
        quantile_cont(scaled, 0.75) as upper_quartile,
        $outlier_spread * greatest(upper_quartile - lower_quartile, least_spread) as reach
    from observations
    group by range_type, topic, measure, least_spread
    having count(scaled) >= $outlier_min_assets
),

fences as (
    select
        range_type,
        topic,
        measure,
        if(measure = 'intensity', exp(lower_quartile - reach), lower_quartile - reach) as spread_low,
        if(measure = 'intensity', exp(upper_quartile + reach), upper_quartile + reach) as spread_high
    from quartiles
),

tested as (
    select
        measures.*,
        fences.spread_low,
        fences.spread_high,
        case
            when measures.value not between measures.range_low and measures.range_high then 'range'
            when measures.value not between fences.spread_low and fences.spread_high then 'spread'
        end as test
    from measures
    left join fences using (range_type, topic, measure)
)

select
    tested.year,
    tested.period_id,
    tested.entity_id,
    tested.partners_id,
    tested.property_type_code,
    tested.topic,
    tested.measure,
    tested.test,
    tested.value,
    if(tested.test = 'range', tested.range_low, tested.spread_low) as lowest,
    if(tested.test = 'range', tested.range_high, tested.spread_high) as highest,
    explanations.explanation,
    coalesce(explanations.accepted, false) as is_scored
from tested
left join explanations
    on
        tested.year = explanations.year
        and tested.partners_id = explanations.partners_id
        and tested.topic = explanations.topic
        and tested.measure = explanations.measure
where tested.test is not null
