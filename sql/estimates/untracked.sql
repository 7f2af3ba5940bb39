-- One row per account with no bills at all: its days, and its use per year at its asset class's intensity.
-- `reason` is set where it must stay empty.
with untracked as (
    select
        account_id,
        property_id,
        utility,
        asset_class,
        area_ft2,
        is_landlords,
        is_submeter,
        life_from,
        awaited_to,
        -- The intensity is the whole property's, so only one account takes it on any day.
        greatest(life_from, max(awaited_to) over earlier) as unclaimed_from
    from lives
    where billed_from is null and life_from < awaited_to
    window earlier as (
        partition by property_id, utility, is_submeter
        order by is_landlords desc, life_from asc, account_id asc
        rows between unbounded preceding and 1 preceding
    )
),

beside_billed as (
    select
        untracked.account_id,
        bool_or(untracked.is_landlords = lives.is_landlords) as has_same_payer
    from untracked
    inner join lives on untracked.property_id = lives.property_id and untracked.utility = lives.utility
    where
        not lives.is_submeter
        and lives.billed_from < untracked.awaited_to
        and lives.life_to > untracked.life_from
    group by untracked.account_id
),

peers as (
    select
        lives.account_id,
        lives.property_id,
        lives.utility,
        lives.asset_class,
        lives.is_landlords,
        lives.area_ft2,
        -- Deliveries stand for the whole of their first and last years.
        if(
            lives.starts_with_delivery,
            greatest(date_trunc('year', lives.billed_from)::date, lives.life_from),
            lives.billed_from
        ) as known_from,
        if(
            lives.ends_with_delivery,
            least(make_date(year(lives.billed_to - 1) + 1, 1, 1), lives.awaited_to),
            lives.billed_to
        ) as known_to
    from lives
    semi join untracked on lives.utility = untracked.utility and lives.asset_class = untracked.asset_class
    where lives.billed_from is not null and not lives.is_submeter and lives.area_ft2 > 0
),

periods as (
    select
        account_id,
        start_date,
        end_date,
        greatest(quantity, 0) as quantity
    from bills
    union all
    select
        account_id,
        start_date,
        end_date,
        quantity
    from filled
    where cause != 'before_acquisition'
),

yearly_periods as (
    select
        periods.account_id,
        periods.start_date,
        periods.end_date,
        periods.quantity / (periods.end_date - periods.start_date) as per_day,
        unnest(generate_series(year(periods.start_date), year(periods.end_date - 1))) as year
    from periods
    semi join peers on periods.account_id = peers.account_id
),

-- Sums are in fixed point, so that the order in which rows arrive cannot change the last digit.
account_years as (
    select
        account_id,
        year,
        make_date(year, 1, 1) as year_from,
        make_date(year + 1, 1, 1) as year_to,
        sum(
            (
                per_day
                * (least(end_date, make_date(year + 1, 1, 1)) - greatest(start_date, make_date(year, 1, 1)))
            )::decimal(18, 4)
        ) as quantity
    from yearly_periods
    group by account_id, year
),

property_years as (
    select
        peers.asset_class,
        peers.utility,
        peers.is_landlords,
        account_years.year,
        peers.property_id,
        peers.area_ft2::decimal(18, 4) as area_ft2,
        sum(account_years.quantity) as quantity,
        max(least(peers.known_to, account_years.year_to))
        - min(greatest(peers.known_from, account_years.year_from)) as days
    from account_years
    inner join peers on account_years.account_id = peers.account_id
    group by all
),

intensities as (
    select
        asset_class,
        utility,
        is_landlords,
        year,
        count(*) as peer_count,
        sum(quantity) / sum(area_ft2) as per_ft2
    from property_years
    where days >= $least_peer_days
    group by asset_class, utility, is_landlords, year
    qualify 1 = row_number() over (
        partition by asset_class, utility, is_landlords order by abs(year - $base_year), year
    )
),

judged as (
    select
        untracked.*,
        intensities.year,
        intensities.peer_count,
        intensities.per_ft2,
        case
            when untracked.is_submeter then 'submeter'
            when beside_billed.has_same_payer or untracked.unclaimed_from >= untracked.awaited_to
                then 'counted_once'
            when coalesce(untracked.area_ft2, 0) = 0 then 'no_area'
            when intensities.per_ft2 is null then 'no_peers'
        end as reason
    from untracked
    left join beside_billed on untracked.account_id = beside_billed.account_id
    left join intensities
        on
            untracked.asset_class = intensities.asset_class
            and untracked.utility = intensities.utility
            and (untracked.is_landlords = intensities.is_landlords or beside_billed.account_id is null)
    -- The other payer's peers are the last resort of an account that stands for its whole property.
    qualify 1 = row_number() over (
        partition by untracked.account_id order by untracked.is_landlords = intensities.is_landlords desc
    )
)

select
    account_id,
    property_id,
    utility,
    if(reason is null, unclaimed_from, life_from) as start_date,
    awaited_to as end_date,
    'not_tracked' as cause,
    reason,
    year as source_year,
    per_ft2 * area_ft2 as per_year,
    format(
        '{:,.0f} ft2 at {:.4g} per ft2 a year, the {} mean of {} {} {}.',
        area_ft2, per_ft2, year, peer_count, asset_class, if(peer_count = 1, 'property', 'properties')
    ) as method
from judged
