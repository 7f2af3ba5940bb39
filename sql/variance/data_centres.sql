-- One row per data centre's submeter at an analysed property, and whether it was there throughout: it has use
-- on the first day and the last, and bills for nearly all the days between.
select
    accounts.account_id,
    coalesce(
        min(consumption.start_date) <= analysed.start_date
        and max(consumption.end_date) >= analysed.end_date
        and sum(consumption.end_date - consumption.start_date) filter (
            consumption.basis in ('actual', 'utility_estimate')
        ) >= $least_coverage * (analysed.end_date - analysed.start_date),
        false
    ) as is_throughout
from accounts
inner join analysed on accounts.property_id = analysed.property_id
inner join consumption on accounts.account_id = consumption.account_id
where
    accounts.load = 'data_centre'
    and accounts.parent_account_id is not null
    and consumption.year >= $comparison_year
group by accounts.account_id, analysed.start_date, analysed.end_date
