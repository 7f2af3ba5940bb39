-- One row per year, entity, property and run of days held then or now: both shares, and why one is missing.
with periods as (
    select
        year,
        entity_id,
        property_id,
        start_date,
        end_date,
        share as old_share,
        null as new_share
    from old_shares
    union all
    select
        year,
        entity_id,
        property_id,
        start_date,
        end_date,
        null as old_share,
        share as new_share
    from new_shares
),

cuts as (
    select distinct
        year,
        entity_id,
        property_id,
        unnest([start_date, end_date]) as start_date
    from periods
),

runs as (
    select
        *,
        lead(start_date) over (partition by year, entity_id, property_id order by start_date) as end_date
    from cuts
),

compared as (
    select
        runs.year,
        runs.entity_id,
        runs.property_id,
        runs.start_date,
        runs.end_date,
        max(periods.old_share) as old_share,
        max(periods.new_share) as new_share
    from runs
    inner join periods
        on
            runs.year = periods.year
            and runs.entity_id = periods.entity_id
            and runs.property_id = periods.property_id
    where runs.start_date >= periods.start_date and runs.end_date <= periods.end_date
    group by runs.year, runs.entity_id, runs.property_id, runs.start_date, runs.end_date
),

first_held as (
    select
        property_id,
        min(start_date) as start_date
    from holding_periods
    group by property_id, entity_id
),

-- Nobody bought these since the published base year began, so one that was not listed had been left out.
held_all_along as (
    select property_id
    from first_held
    group by property_id
    having max(start_date) <= make_date($published_base_year, 1, 1)
)

select
    compared.year,
    compared.entity_id,
    compared.property_id,
    compared.start_date,
    compared.end_date,
    compared.old_share,
    compared.new_share,
    case
        when compared.old_share is not null and compared.new_share is not null then 'share'
        -- A corrected opening or closing date is no purchase or sale.
        when compared.end_date <= greatest(listed.opened_on, properties.opened_on) then 'data'
        when compared.start_date > least(listed.closed_on, properties.closed_on) then 'data'
        when compared.new_share is null then 'divestment'
        when listed.property_id is null and held_all_along.property_id is not null then 'scope'
        else 'acquisition'
    end as cause
from compared
left join old_properties as listed on compared.property_id = listed.property_id
left join properties on compared.property_id = properties.property_id
left join held_all_along on compared.property_id = held_all_along.property_id
