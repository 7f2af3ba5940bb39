-- One row per entity, account that responds to the weather, and run of the comparison year's days on which it
-- has use and the entity one share. The dates are moved to the reporting year, whose weather they take.
with used as (
    select
        consumption.account_id,
        consumption.property_id,
        consumption.start_date,
        consumption.end_date,
        coalesce(consumption.start_date > lag(consumption.end_date) over by_date, true) as follows_gap
    from consumption
    inner join weather_models on consumption.account_id = weather_models.account_id
    inner join analysed on consumption.property_id = analysed.property_id
    where
        consumption.year = $comparison_year
        and weather_models.year = $comparison_year
        and weather_models.form != 'flat'
        and consumption.quantity >= 0
    window by_date as (partition by consumption.account_id order by consumption.start_date)
),

numbered as (
    select
        account_id,
        property_id,
        start_date,
        end_date,
        count_if(follows_gap) over (partition by account_id order by start_date) as run
    from used
),

runs as (
    select
        account_id,
        property_id,
        min(start_date) as start_date,
        max(end_date) as end_date
    from numbered
    group by account_id, property_id, run
),

moved as (
    select
        shares.entity_id,
        runs.account_id,
        shares.year,
        shares.share,
        (greatest(runs.start_date, shares.start_date) + to_years($year - $comparison_year))::date as start_date,
        (least(runs.end_date, shares.end_date) + to_years($year - $comparison_year))::date as end_date
    from runs
    inner join share_periods as shares on runs.property_id = shares.property_id
    where shares.year = $comparison_year
)

select
    entity_id,
    account_id,
    year,
    share,
    start_date,
    end_date
from moved
where start_date < end_date
