-- One row per energy account and year with use: the days that it spans, and how much of it was billed.
select
    consumption.account_id,
    consumption.year,
    min(consumption.start_date) as start_date,
    max(consumption.end_date) as end_date,
    sum(greatest(consumption.quantity, 0) * contents.ekwh_per_unit) as energy_ekwh,
    sum(if(consumption.basis in ('actual', 'utility_estimate'), greatest(consumption.quantity, 0), 0))
    / nullif(sum(greatest(consumption.quantity, 0)), 0) as billed_share,
    bool_and(consumption.basis = 'intensity') as is_untracked
from consumption
inner join contents on consumption.utility = contents.utility
where contents.ekwh_per_unit > 0
group by consumption.account_id, consumption.year
