-- One row per entity, account that responds to the weather, and run of the comparison year's days on which
-- it has use and the entity one share. The dates are moved to the reporting year, whose weather they take.
with used as not materialized (
    select
        account_id,
        property_id,
        start_date,
        end_date
    from consumption
    where year = $comparison_year and quantity >= 0
),

spans as (
    select
        account_id,
        property_id,
        min(start_date) as start_date,
        max(end_date) as end_date,
        sum(end_date - start_date) < max(end_date) - min(start_date) as has_gaps
    from used
    group by account_id, property_id
),

responsive as (
    select spans.*
    from spans
    inner join models on spans.account_id = models.account_id
    inner join analysed on spans.property_id = analysed.property_id
),

-- A piece's end less the days used so far moves only at a gap, so it names the run.
gapped as (
    select
        used.*,
        used.end_date - (
            sum(used.end_date - used.start_date) over (partition by used.account_id order by used.start_date)
        )::integer as run
    from used
    inner join responsive on used.account_id = responsive.account_id
    where responsive.has_gaps
),

runs as (
    select
        account_id,
        property_id,
        start_date,
        end_date
    from responsive
    where not has_gaps
    union all
    select
        account_id,
        property_id,
        min(start_date) as start_date,
        max(end_date) as end_date
    from gapped
    group by account_id, property_id, run
),

moved as (
    select
        shares.entity_id,
        runs.account_id,
        shares.year,
        shares.share,
        (greatest(runs.start_date, shares.start_date) + to_years($year - shares.year))::date as start_date,
        (least(runs.end_date, shares.end_date) + to_years($year - shares.year))::date as end_date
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
