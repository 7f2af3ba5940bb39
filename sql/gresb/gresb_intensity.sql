-- One row per entity, property sub-type, country and topic: formulas 15 to 17.
with complete as (
    select
        year,
        entity_id,
        property_type_code,
        country,
        topic,
        asset_intensity,
        size_m2 * ownership_share as owned_m2
    from results
    where is_first and asset_intensity is not null and topic <> 'waste'
)

select
    year,
    entity_id,
    property_type_code,
    country,
    topic,
    sum(asset_intensity * owned_m2) / sum(owned_m2) as intensity,
    count(*) as assets
from complete
group by year, entity_id, property_type_code, country, topic
having sum(owned_m2) > 0
