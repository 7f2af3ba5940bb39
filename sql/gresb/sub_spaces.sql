-- One row per counted asset's topic, control and sub-space: its coverage over all energy types
-- (formulas 1 and 5), and why it is not like for like, if it is not.
with figures as (
    select
        periods.period_id,
        gresb_figures.control,
        gresb_figures.space,
        gresb_figures.amount,
        gresb_figures.covered_m2,
        gresb_figures.maximum_m2,
        gresb_figures.space_m2,
        gresb_figures.year = $year as is_current
    from gresb_figures
    inner join periods using (entity_id, partners_id, topic)
    where periods.is_counted
),

-- Outdoor use has no areas to compare, so last year's counts even where this year has none.
totals as (
    select
        period_id,
        control,
        space,
        max(if(is_current, space_m2, null)) as space_m2,
        sum(if(is_current, amount, null)) as amount,
        sum(if(is_current, null, amount)) as last_year_amount,
        sum(if(is_current, covered_m2, null)) / sum(if(is_current, maximum_m2, null)) as coverage,
        sum(if(is_current, null, covered_m2)) / sum(if(is_current, null, maximum_m2)) as last_year_coverage
    from figures
    group by period_id, control, space
    having bool_or(is_current) or space = 'outdoor'
)

select
    totals.period_id,
    totals.control,
    totals.space,
    totals.amount,
    totals.coverage,
    totals.space_m2,
    totals.last_year_amount,
    case
        when periods.last_year_days is null then 'no_last_year'
        when periods.had_works then 'works'
        when least(periods.data_days, periods.last_year_days) <= $like_for_like_days then 'short_data'
        when
            totals.space <> 'outdoor' and least(totals.coverage, coalesce(totals.last_year_coverage, 0)) = 0
            then 'no_coverage'
        when
            round(abs(totals.coverage - totals.last_year_coverage), 12) > $like_for_like_coverage_shift
            then 'coverage_changed'
        when coalesce(totals.last_year_amount, 0) = 0 then 'no_use_last_year'
    end as unlike_reason
from totals
inner join periods on totals.period_id = periods.period_id
