-- One row per account whose model of the comparison year responds to the weather.
select
    account_id,
    year,
    form,
    station_id,
    base_per_day,
    heating_balance_c,
    heating_per_degree_hour,
    cooling_balance_c,
    cooling_per_degree_hour
from weather_models
where year = $comparison_year and form != 'flat'
