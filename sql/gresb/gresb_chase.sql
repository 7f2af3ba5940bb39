-- One row per entity and missing account, run of bills, area or period, ranked by the coverage it would add.
-- Coverage by area and time is linear in square-metre-days, so each is priced in those.
with reaches as (
    select
        year,
        max(data_to) as last_date
    from gresb_accounts
    where not is_delivered
    group by year
),

meters as (
    select * from gresb_accounts
    where not is_submeter and space <> 'outdoor'
),

-- In the year after the reporting year, nothing is due past the newest bill.
short as (
    select
        meters.*,
        least(meters.open_to, if(meters.year > $year, reaches.last_date, null)) as due_to
    from meters
    left join reaches on meters.year = reaches.year
    where meters.data_days < due_to - meters.open_from + 1
),

counted as (
    select
        short.year,
        short.account_id,
        greatest(consumption.start_date, short.data_from) as from_date,
        least(consumption.end_date - 1, short.data_to) as to_date
    from short
    inner join consumption on short.year = consumption.year and short.account_id = consumption.account_id
    where
        not short.is_delivered
        and short.data_days > 0
        and from_date <= to_date
        and (
            consumption.basis = 'actual'
            or (consumption.basis = 'utility_estimate' and $utility_estimates_are_actual)
            or (consumption.basis <> 'intensity' and short.estimates_count)
        )
    union all
    select
        year,
        account_id,
        data_from as from_date,
        data_to as to_date
    from short
    where is_delivered and data_days > 0
    -- The day before the account's period, so that a gap at its start is found like any other.
    union all
    select
        year,
        account_id,
        open_from - 1 as from_date,
        open_from - 1 as to_date
    from short
),

gaps as (
    select
        short.*,
        counted.to_date + 1 as gap_from,
        coalesce(
            lead(counted.from_date) over (partition by year, account_id order by counted.from_date) - 1,
            short.due_to
        ) as gap_to
    from counted
    inner join short using (year, account_id)
    qualify gap_to - gap_from + 1 > if(gap_to = short.due_to and short.due_to < short.open_to, $billing_days, 0)
),

sub_spaces as (
    select
        year,
        entity_id,
        partners_id,
        topic,
        control,
        space,
        sum(covered_m2) as covered_m2,
        max(space_m2) / sum(max(space_m2)) over (partition by year, entity_id, partners_id, topic, control)
        / sum(maximum_m2) as coverage_per_m2
    from gresb_figures
    where space <> 'outdoor'
    group by year, entity_id, partners_id, topic, control, space
),

weights as (
    select
        *,
        weight_m2 / sum(weight_m2 * period_days) over (partition by year, entity_id, topic) as of_entity,
        weight_m2 / sum(weight_m2 * period_days)
            over (partition by year, entity_id, topic, control, property_type_code, country) as of_group
    from gresb_asset_results
    where weight_m2 > 0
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

topic_periods as (
    select
        year,
        property_id,
        topic,
        min(data_from) as data_from,
        max(data_to) as data_to
    from meters
    group by year, property_id, topic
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
    from meters
    group by year, property_id, topic, control, space, kind
),

-- A gap counts on the days that the entity held, and on any others within the reported period.
missing_bills as (
    select
        prices.*,
        gaps.account_id,
        if(gaps.data_days = 0, 'account', 'bills') as missing,
        if(prices.ownership_from is null, gaps.gap_from,
            greatest(gaps.gap_from, least(prices.ownership_from, topic_periods.data_from))) as first_date,
        if(prices.ownership_to is null, gaps.gap_to,
            least(gaps.gap_to, greatest(prices.ownership_to, topic_periods.data_to))) as last_date,
        gaps.served_m2 * least(last_date - first_date + 1, prices.period_days) as m2_days,
        case
            when gaps.data_days = 0
                then format('Get its {} bills, or give its opened_on or closed_on.', replace(gaps.utility, '_', ' '))
            else format('Get actual {} bills for these days.', replace(gaps.utility, '_', ' '))
        end as message
    from gaps
    inner join prices
        on
            (gaps.year, gaps.property_id, gaps.topic, gaps.control, gaps.space)
            = (prices.year, prices.partners_id, prices.topic, prices.control, prices.space)
    inner join topic_periods
        on
            (gaps.year, gaps.property_id, gaps.topic)
            = (topic_periods.year, topic_periods.property_id, topic_periods.topic)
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
        year, entity_id, partners_id, name, topic, control, account_id, missing, first_date, last_date, message
)

select
    $year as reporting_year,
    year,
    entity_id,
    row_number() over (
        partition by year, entity_id
        order by coverage_points desc, partners_id asc, topic asc, control asc, account_id asc, first_date asc,
        message asc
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
