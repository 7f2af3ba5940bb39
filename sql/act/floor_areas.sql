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
),

sized as (
    select
        held.*,
        properties.asset_class,
        properties.area_m2
    from held
    inner join properties on held.property_id = properties.property_id
    where held.mean_share > 0
),

usual as (
    select
        entity_id,
        avg(nullif(area_m2, 0)) as area_m2
    from sized
    group by entity_id
)

select
    sized.entity_id,
    sized.property_id,
    sized.year,
    sized.asset_class,
    sized.mean_share * nullif(sized.area_m2, 0) as effective_area_m2,
    sized.closing_share * sized.area_m2 as closing_area_m2,
    -- A building of unknown size still counts against coverage, as one of the mean size.
    sized.mean_share * coalesce(nullif(sized.area_m2, 0), usual.area_m2, 1) as weight_m2
from sized
inner join usual on sized.entity_id = usual.entity_id
