-- One row per counted asset's topic and control: formulas 2, 3, 6, 8, 10 and 13.
with controls as (
    select
        period_id,
        control,
        bool_or(space = 'whole_building') as is_whole,
        sum(coverage * space_m2) / sum(space_m2) as area_coverage,
        sum(if(unlike_reason is null, coverage, 0) * space_m2) / sum(space_m2) as availability,
        min(coverage) as lowest_coverage,
        sum(amount) as amount,
        sum(if(unlike_reason is null, coalesce(amount, 0), null)) as compared_amount,
        sum(if(unlike_reason is null, last_year_amount, null)) as last_year_amount
    from sub_spaces
    group by period_id, control
),

weighted as (
    select
        controls.*,
        case
            when controls.area_coverage is null then null
            when controls.is_whole then 1
            when controls.control = 'tenant' then periods.tenant_share
            else 1 - periods.tenant_share
        end as control_share
    from controls
    inner join periods on controls.period_id = periods.period_id
),

assets as (
    select
        period_id,
        round(min(lowest_coverage), 9) = 1 as is_fully_covered,
        sum(amount) as amount,
        nullif(sum(control_share), 0) as reported_share,
        sum(control_share * area_coverage) / reported_share as area_coverage,
        sum(compared_amount) / sum(last_year_amount) - 1 as change,
        min(if(area_coverage is null, null, control)) as first_control
    from weighted
    group by period_id
)

select
    $year as year,
    weighted.period_id,
    periods.entity_id,
    periods.partners_id,
    periods.property_type_code,
    periods.country,
    periods.topic,
    weighted.control,
    periods.size_m2,
    periods.ownership_share,
    periods.gav_millions,
    periods.size_m2 * periods.ownership_share * weighted.control_share as weight_m2,
    periods.data_days,
    periods.period_days,
    weighted.area_coverage,
    periods.data_days / periods.period_days as time_coverage,
    weighted.area_coverage * time_coverage as area_time_coverage,
    weighted.amount,
    weighted.compared_amount,
    weighted.last_year_amount,
    weighted.compared_amount / weighted.last_year_amount - 1 as change,
    weighted.availability,
    weighted.control_share / assets.reported_share as share_of_asset,
    -- The rest is of both controls together, and `is_first` marks one of their rows.
    weighted.control = assets.first_control as is_first,
    periods.data_days = periods.year_days as is_full_year,
    -- Amounts of GHG and waste are in tonnes, and their intensities in kg.
    assets.amount * if(periods.topic in ('ghg', 'waste'), 1000, 1) / periods.size_m2 as amount_per_m2,
    if(assets.is_fully_covered and is_full_year, amount_per_m2, null) as asset_intensity,
    -- Scaled up to the whole area and year, so that partial data does not look like low use.
    amount_per_m2 * periods.year_days / nullif(assets.area_coverage * periods.data_days, 0)
        as scaled_intensity,
    assets.change as asset_change
from weighted
inner join assets on weighted.period_id = assets.period_id
inner join periods on weighted.period_id = periods.period_id
