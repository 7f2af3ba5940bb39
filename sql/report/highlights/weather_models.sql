-- One row per form of model in the year: its accounts.
select
    coalesce(form, 'no_model') as part,
    count(*) as size,
    (sum(count(*)) over ())::bigint as accounts,
    (sum(count(*) filter (where form != 'flat')) over ())::bigint as responding_to_weather
from weather_models
where year = $year
group by form
order by size desc, part asc
