-- One row per entity and missing account, run of bills, area or period, ranked by the coverage it would add.
-- Coverage by area and time is linear in square-metre-days, so each is priced in those.
with incomplete as (
    select
        year,
        entity_id,
        partners_id,
        topic,
        control
    from gresb_asset_results
    where area_time_coverage < 1 - 1e-9
),

spaces as (
    select
        year,
        entity_id,
        partners_id,
        topic,
        control,
        gresb_figures.space,
        sum(gresb_figures.covered_m2) as covered_m2,
        max(gresb_figures.space_m2) as space_m2,
        sum(gresb_figures.maximum_m2) as maximum_m2
    from gresb_figures
    inner join incomplete using (year, entity_id, partners_id, topic, control)
    where gresb_figures.space <> 'outdoor'
    group by year, entity_id, partners_id, topic, control, gresb_figures.space
),

sub_spaces as (
    select
        *,
        space_m2 / sum(space_m2) over (partition by year, entity_id, partners_id, topic, control)
        / maximum_m2 as coverage_per_m2
    from spaces
),

group_weights as (
    select
        year,
        entity_id,
        topic,
        control,
        property_type_code,
        country,
        sum(weight_m2 * period_days) as group_weight,
        sum(group_weight) over (partition by year, entity_id, topic) as entity_weight
    from gresb_asset_results
    group by year, entity_id, topic, control, property_type_code, country
),

weights as (
    select
        gresb_asset_results.*,
        gresb_asset_results.weight_m2 / group_weights.entity_weight as of_entity,
        gresb_asset_results.weight_m2 / group_weights.group_weight as of_group
    from gresb_asset_results
    inner join group_weights using (year, entity_id, topic, control, property_type_code, country)
    where gresb_asset_results.weight_m2 > 0
),

-- GHG that is derived from bills follows energy, so is not listed again.
prices as (
    select
        year,
        entity_id,
        partners_id,
        topic,
        control,
        sub_spaces.space,
        sub_spaces.covered_m2,
        gresb_assets.name,
        gresb_assets.origin,
        gresb_assets.ownership_from,
        gresb_assets.ownership_to,
        weights.data_days,
        weights.period_days,
        100 * sub_spaces.coverage_per_m2 * weights.of_entity as entity_points,
        100 * sub_spaces.coverage_per_m2 * weights.of_group as group_points
    from sub_spaces
    inner join weights using (year, entity_id, partners_id, topic, control)
    inner join gresb_assets using (year, entity_id, partners_id)
    where topic <> 'ghg' or gresb_assets.origin = 'given'
),

listed as (
    select
        year,
        property_id as partners_id,
        topic,
        control,
        space,
        kind,
        'bills' as origin,
        sum(served_m2) as listed_m2
    from gresb_accounts
    where not is_submeter
    group by year, property_id, topic, control, space, kind
),

-- A gap counts on the days that the entity held, and on any others within the reported period.
missing_bills as (
    select
        prices.*,
        gaps.account_id,
        if(gaps.is_silent, 'account', 'bills') as missing,
        greatest(
            gaps.gap_from, least(coalesce(prices.ownership_from, gaps.gap_from), gaps.topic_from)
        ) as first_date,
        least(gaps.gap_to, greatest(coalesce(prices.ownership_to, gaps.gap_to), gaps.topic_to)) as last_date,
        gaps.served_m2 * least(last_date - first_date + 1, prices.period_days) as m2_days,
        if(
            gaps.is_silent,
            format('Get its {} bills, or give the day on which it opened or closed.', gaps.utility),
            format('Get actual {} bills for these days.', gaps.utility)
        ) as message
    from gaps
    inner join prices using (year, partners_id, topic, control, space)
    where prices.origin = 'bills'
),

missing_areas as (
    select
        prices.*,
        'area' as missing,
        gresb_figures.maximum_m2 - coalesce(listed.listed_m2, gresb_figures.covered_m2) as missing_m2,
        missing_m2 * coalesce(nullif(prices.data_days, 0), prices.period_days) as m2_days,
        format(
            '{:,.0f} m2 of the {} has no {} {}.',
            missing_m2,
            replace(space, '_', ' '),
            replace(kind, '_', ' '),
            if(origin = 'bills', 'account', 'data')
        ) as message
    from prices
    inner join gresb_figures using (year, entity_id, partners_id, topic, control, space)
    left join listed using (year, partners_id, topic, control, space, kind, origin)
    where missing_m2 >= $area_rounding_m2
),

missing_days as (
    select
        *,
        'days' as missing,
        covered_m2 * (period_days - data_days) as m2_days,
        format('{} day(s) as a standing investment have no data.', period_days - data_days) as message
    from prices
    where origin = 'given' and year = $year
),

everything as (
    select * from missing_bills
    union all by name
    select * from missing_areas
    union all by name
    select * from missing_days
),

priced as (
    select
        year,
        entity_id,
        partners_id,
        name,
        topic,
        control,
        account_id,
        missing,
        first_date,
        last_date,
        message,
        round(sum(m2_days * entity_points), 9) as coverage_points,
        round(sum(m2_days * group_points), 9) as group_points
    from everything
    where m2_days > 0
    group by
        year, entity_id, partners_id, name, topic, control,
        account_id, missing, first_date, last_date, message
)

select
    $year as reporting_year,
    year,
    entity_id,
    row_number() over (
        partition by year, entity_id
        order by
            coverage_points desc, partners_id asc, topic asc, control asc,
            account_id asc, first_date asc, message asc
    ) as rank,
    partners_id,
    name,
    topic,
    control,
    account_id,
    missing,
    first_date,
    last_date,
    coverage_points,
    group_points,
    message
from priced
