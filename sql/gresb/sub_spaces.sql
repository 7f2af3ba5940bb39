-- One row per entity, counted asset, topic, control and sub-space: its coverage over all energy types
-- (formulas 1 and 5), and why it is not like for like, if it is not.
with totals as (
    select
        year,
        entity_id,
        partners_id,
        topic,
        control,
        space,
        sum(amount) as amount,
        least(sum(covered_m2), sum(maximum_m2)) / sum(maximum_m2) as coverage,
        max(space_m2) as space_m2
    from gresb_figures
    group by year, entity_id, partners_id, topic, control, space
),

this_year as (
    select * from totals
    where year = $year
),

last_year as (
    select * from totals
    where year = $year - 1
),

-- Outdoor use has no areas to compare, so last year's counts even where this year has none.
paired as (
    select
        entity_id,
        partners_id,
        topic,
        control,
        space,
        this_year.amount,
        this_year.coverage,
        this_year.space_m2,
        last_year.amount as last_year_amount,
        last_year.coverage as last_year_coverage
    from this_year
    full join last_year using (entity_id, partners_id, topic, control, space)
    where this_year.year is not null or space = 'outdoor'
),

periods_before as (
    select * from periods
    where year = $year - 1
)

select
    paired.entity_id,
    paired.partners_id,
    paired.topic,
    paired.control,
    paired.space,
    paired.amount,
    paired.coverage,
    paired.space_m2,
    paired.last_year_amount,
    case
        when periods_before.year is null then 'no_last_year'
        when periods.has_works or periods_before.has_works then 'works'
        when least(periods.data_days, periods_before.data_days) <= $like_for_like_days then 'short_data'
        when
            paired.space <> 'outdoor' and least(paired.coverage, coalesce(paired.last_year_coverage, 0)) = 0
            then 'no_coverage'
        when
            round(abs(paired.coverage - paired.last_year_coverage), 12) > $like_for_like_coverage_shift
            then 'coverage_changed'
        when coalesce(paired.last_year_amount, 0) = 0 then 'no_use_last_year'
    end as unlike_reason
from paired
inner join periods
    on
        paired.entity_id = periods.entity_id
        and paired.partners_id = periods.partners_id
        and paired.topic = periods.topic
left join periods_before
    on
        paired.entity_id = periods_before.entity_id
        and paired.partners_id = periods_before.partners_id
        and paired.topic = periods_before.topic
where periods.year = $year and periods.is_counted
