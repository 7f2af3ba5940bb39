-- One row per entity, property sub-type, country and topic: formulas 15 to 17.
select
    year,
    entity_id,
    property_type_code,
    country,
    topic,
    round(sum(asset_intensity * size_m2 * ownership_share) / sum(size_m2 * ownership_share), 10) as intensity,
    count(*) as assets
from wholes
where asset_intensity is not null and topic <> 'waste'
group by year, entity_id, property_type_code, country, topic
having sum(size_m2 * ownership_share) > 0
