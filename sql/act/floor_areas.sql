-- One row per entity, property and year: the floor area at the entity's share.
with held as (
    select
        entity_id,
        property_id,
        year,
        sum(share * (end_date - start_date)) / dayofyear(make_date(year, 12, 31)) as mean_share,
        sum(if(end_date > make_date(year, 12, 31), share, 0)) as closing_share
    from shares
    group by entity_id, property_id, year
)

select
    held.entity_id,
    held.property_id,
    held.year,
    properties.asset_class,
    held.mean_share * nullif(properties.area_m2, 0) as effective_area_m2,
    held.closing_share * properties.area_m2 as closing_area_m2,
    -- A building of unknown size still counts against coverage, as one of the mean size.
    held.mean_share * coalesce(
        nullif(properties.area_m2, 0),
        avg(nullif(properties.area_m2, 0)) over (partition by held.entity_id),
        1
    ) as weight_m2
from held
inner join properties on held.property_id = properties.property_id
where held.mean_share > 0
