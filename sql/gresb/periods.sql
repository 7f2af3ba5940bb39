-- One row per entity, asset and topic: its days of ownership, works and data (formula 8), with last year's.
-- `period_id` stands for those three in the queries that follow.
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
        (ncmr_status <> 'Standing Investment' or coalesce(ncmr_from, ncmr_to) is not null)
        and greatest(first_day, ncmr_from) <= least(last_day, ncmr_to) as has_works,
        if(en_data_from is null, 0, least(last_day, en_data_to) - greatest(first_day, en_data_from) + 1)
            as energy_days,
        if(wat_data_from is null, 0, least(last_day, wat_data_to) - greatest(first_day, wat_data_from) + 1)
            as water_days,
        if(was_data_from is null, 0, least(last_day, was_data_to) - greatest(first_day, was_data_from) + 1)
            as waste_days
    from years
),

assets as (
    select
        *,
        greatest(held_to - held_from + 1, 0) - if(
            has_works, greatest(least(held_to, ncmr_to) - greatest(held_from, ncmr_from) + 1, 0), 0
        ) as standing_days,
        [energy_days, energy_days, water_days, waste_days] as topic_days
    from held
),

topics as (
    select
        this_year.*,
        this_year.has_works or last_year.has_works as had_works,
        unnest(['energy', 'ghg', 'water', 'waste']) as topic,
        greatest(unnest(this_year.topic_days), 0) as data_days,
        unnest(last_year.topic_days) as last_year_days
    from assets as this_year
    left join assets as last_year
        on
            this_year.entity_id = last_year.entity_id
            and this_year.partners_id = last_year.partners_id
            and this_year.year = last_year.year + 1
    where this_year.year = $year
)

select
    row_number() over () as period_id,
    entity_id,
    partners_id,
    topic,
    property_type_code,
    country,
    size_m2,
    ownership_share,
    gav_millions,
    had_works,
    data_days,
    last_year_days,
    last_day - first_day + 1 as year_days,
    greatest(standing_days, data_days) as period_days,
    standing_days > 0 and coalesce(size_m2, 0) > 0 as is_counted,
    -- Formulas 3 and 6.
    coalesce(tenant_tenant_m2, 0) / nullif(
        greatest(coalesce(common_m2, 0) + coalesce(tenant_landlord_m2, 0), shared_m2)
        + coalesce(tenant_tenant_m2, 0),
        0
    ) as tenant_share
from topics
