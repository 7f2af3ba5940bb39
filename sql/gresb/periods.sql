-- One row per year read, entity, asset and topic: its days of ownership, works and data (formula 8).
with years as (
    select
        *,
        make_date(year, 1, 1) as first_day,
        make_date(year, 12, 31) as last_day
    from gresb_assets
),

-- greatest() and least() skip a null, so a blank end is open.
held as (
    select
        *,
        greatest(first_day, ownership_from) as held_from,
        least(last_day, ownership_to) as held_to,
        ncmr_status <> 'Standing Investment' or coalesce(ncmr_from, ncmr_to) is not null as has_works_period
    from years
),

standing as (
    select
        *,
        has_works_period and greatest(first_day, ncmr_from) <= least(last_day, ncmr_to) as has_works,
        greatest(held_to - held_from + 1, 0) - if(
            has_works_period, greatest(least(held_to, ncmr_to) - greatest(held_from, ncmr_from) + 1, 0), 0
        ) as standing_days
    from held
),

topics as (
    select
        standing.*,
        topic_list.topic,
        case topic_list.topic
            when 'water' then standing.wat_data_from
            when 'waste' then standing.was_data_from
            else standing.en_data_from
        end as data_from,
        case topic_list.topic
            when 'water' then standing.wat_data_to
            when 'waste' then standing.was_data_to
            else standing.en_data_to
        end as data_to
    from standing
    cross join (values ('energy'), ('ghg'), ('water'), ('waste')) as topic_list (topic)
),

counted as (
    select
        *,
        if(
            data_from is null, 0, greatest(least(last_day, data_to) - greatest(first_day, data_from) + 1, 0)
        ) as data_days
    from topics
)

select
    year,
    entity_id,
    partners_id,
    topic,
    property_type_code,
    country,
    size_m2,
    ownership_share,
    gav_millions,
    has_works,
    standing_days,
    data_days,
    last_day - first_day + 1 as year_days,
    greatest(standing_days, data_days) as period_days,
    standing_days > 0 and coalesce(size_m2, 0) > 0 as is_counted,
    -- Formulas 3 and 6.
    coalesce(tenant_tenant_m2, 0) / nullif(
        greatest(coalesce(common_m2, 0) + coalesce(tenant_landlord_m2, 0), shared_m2)
        + coalesce(tenant_tenant_m2, 0),
        0
    ) as tenant_share
from counted
