-- One row per entity and property with vacancy: the comparison year's gross-up less the reporting year's.
-- A month counts a twelfth of the yearly rate, at the month's mean share.
with monthly as (
    select
        vacancy.property_id,
        vacancy.month as start_date,
        (vacancy.month + interval 1 month)::date as end_date,
        year(properties.opened_on) > $comparison_year as is_new,
        rates.kwh_per_year / 12 * if(
            rates.measure = 'ft2',
            coalesce(
                vacancy.vacant_ft2, vacancy.vacant_suites * properties.area_ft2 / nullif(properties.suites, 0)
            ),
            coalesce(
                vacancy.vacant_suites, vacancy.vacant_ft2 * properties.suites / nullif(properties.area_ft2, 0)
            )
        ) as gross_up_kwh
    from vacancy
    inner join analysed on vacancy.property_id = analysed.property_id
    inner join properties on vacancy.property_id = properties.property_id
    inner join rates on properties.asset_class = rates.asset_class
    where year(vacancy.month) in ($comparison_year, $year)
),

weighted as (
    select
        shares.entity_id,
        monthly.property_id,
        monthly.is_new,
        shares.year,
        monthly.gross_up_kwh * shares.share
        * (least(monthly.end_date, shares.end_date) - greatest(monthly.start_date, shares.start_date))
        / (monthly.end_date - monthly.start_date) as gross_up_kwh
    from monthly
    inner join share_periods as shares
        on
            monthly.property_id = shares.property_id
            and year(monthly.start_date) = shares.year
            and monthly.start_date < shares.end_date
            and monthly.end_date > shares.start_date
    where monthly.gross_up_kwh is not null
),

changes as (
    select
        entity_id,
        property_id,
        coalesce(sum(gross_up_kwh) filter (year = $comparison_year), 0)
        - coalesce(sum(gross_up_kwh) filter (year = $year), 0) as energy_ekwh,
        min(year) = max(year) and not coalesce(bool_or(is_new), false) as is_one_sided
    from weighted
    group by entity_id, property_id
),

grids as (
    select
        counted.property_id,
        max(applied_factors.location_kgco2e_per_unit) as kgco2e_per_kwh
    from account_emissions as counted
    inner join applied_factors on counted.account_id = applied_factors.account_id
    where
        counted.utility = 'electricity'
        and counted.scope is not null
        and counted.year in ($comparison_year, $year)
        and applied_factors.year = $year
    group by counted.property_id
)

select
    changes.entity_id,
    changes.property_id,
    changes.energy_ekwh,
    changes.energy_ekwh * grids.kgco2e_per_kwh / 1000 as location_tco2e,
    changes.is_one_sided,
    grids.property_id is not null as has_electricity
from changes
left join grids on changes.property_id = grids.property_id
