-- One row per entity, property, year and energy with days that have neither a bill nor an estimate:
-- what those days would have used at the usual daily rate.
with accounts_used as (
    select
        account_id,
        min(start_date) as start_date,
        max(end_date) as end_date,
        sum(energy_ekwh) as energy_ekwh
    from account_years
    group by account_id
),

-- Like meters are taken together, so that one may replace another.
supplies as (
    select
        meters.property_id,
        meters.utility,
        min(coalesce(meters.opened_on, date '1900-01-01')) as opened_on,
        max(coalesce(meters.closed_on + 1, date '2201-01-01')) as gone_on,
        meters.wait_days,
        min(accounts_used.start_date) as used_from,
        max(accounts_used.end_date) as used_to,
        sum(accounts_used.energy_ekwh) / (used_to - used_from + meters.wait_days) as daily_ekwh
    from meters
    inner join accounts_used on meters.account_id = accounts_used.account_id
    group by meters.property_id, meters.utility, meters.wait_days, meters.space = 'tenant_space'
),

stretches as (
    select
        property_id,
        utility,
        opened_on as start_date,
        used_from - wait_days as end_date,
        daily_ekwh
    from supplies
    union all
    select
        property_id,
        utility,
        used_to + wait_days as start_date,
        gone_on as end_date,
        daily_ekwh
    from supplies
    union all
    select
        gaps.property_id,
        gaps.utility,
        greatest(gaps.start_date, accounts_used.start_date) as start_date,
        least(gaps.end_date, accounts_used.end_date) as end_date,
        accounts_used.energy_ekwh / (accounts_used.end_date - accounts_used.start_date) as daily_ekwh
    from unfilled_gaps as gaps
    inner join accounts_used on gaps.account_id = accounts_used.account_id
    semi join meters on gaps.account_id = meters.account_id
    where gaps.cause = 'between_bills'
)

select
    shares.entity_id,
    shares.property_id,
    shares.year,
    stretches.utility,
    sum(
        stretches.daily_ekwh * shares.share
        * (least(stretches.end_date, shares.end_date) - greatest(stretches.start_date, shares.start_date))
    ) as missing_ekwh
from stretches
inner join shares on stretches.property_id = shares.property_id
where greatest(stretches.start_date, shares.start_date) < least(stretches.end_date, shares.end_date)
group by shares.entity_id, shares.property_id, shares.year, stretches.utility
