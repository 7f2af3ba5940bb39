-- Entities whose indicators' weights do not add up to 1, or whose modules do not add up to their performance.
with indicators as (
    select
        entity_id,
        sum(weight) as weight
    from act_indicators
    group by entity_id
),

modules as (
    select
        entity_id,
        sum(points) as points
    from act_modules
    group by entity_id
)

select
    act_rating.entity_id,
    act_rating.performance,
    indicators.weight,
    modules.points
from act_rating
left join indicators on act_rating.entity_id = indicators.entity_id
left join modules on act_rating.entity_id = modules.entity_id
where
    abs(coalesce(indicators.weight, 0) - 1) > 1e-6
    or abs(coalesce(act_rating.performance, 1) - greatest(modules.points, 1)) > 1e-6
