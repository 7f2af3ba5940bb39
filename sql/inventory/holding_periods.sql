-- One row per entity, property and period held, within the life of the building.
with held as (
    select
        $manager as entity_id,
        property_id,
        managed_from as start_date,
        managed_to as last_date,
        1.0 as share,
        source_file,
        source_row
    from properties
    union all
    select
        entity_id,
        property_id,
        start_date,
        end_date as last_date,
        equity_share as share,
        source_file,
        source_row
    from holdings
    where equity_share > 0
),

clipped as (
    select
        held.entity_id,
        held.property_id,
        greatest(held.start_date, properties.opened_on, date '1900-01-01') as start_date,
        least(held.last_date, properties.closed_on, date '2200-12-31') + 1 as end_date,
        held.share,
        properties.closed_on is not null
        and coalesce(held.last_date >= properties.closed_on, true) as held_to_closure,
        held.source_file,
        held.source_row
    from held
    inner join properties on held.property_id = properties.property_id
)

select
    entity_id,
    property_id,
    start_date,
    end_date,
    share,
    held_to_closure,
    source_file,
    source_row
from clipped
where start_date < end_date
