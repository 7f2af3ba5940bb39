-- One row per property whose weather is absent, patchy or not from the station that it names.
with chosen as (
    select
        *,
        coverage < $least_coverage as is_patchy
    from property_stations
    where choice != 'no_weather'
),

judged as (
    select
        properties.property_id,
        properties.source_file,
        properties.source_row,
        case
            when properties.station_id is not null and chosen.choice != 'named'
                then
                    format(
                        'no weather file has station {}. Correct station_id, or add its files to weather/.',
                        properties.station_id
                    )
            when chosen.choice = 'no_position' and coalesce(properties.latitude * properties.longitude, 0) = 0
                then 'it has no weather. Give its latitude and longitude, or a station_id.'
            when chosen.choice = 'no_position'
                then 'no station has a position, so it has no weather. List them in stations.csv.'
            when chosen.choice = 'too_far'
                then 'no station is within weather.max_distance_km. Add a nearer one, or give a station_id.'
            when chosen.is_patchy
                then
                    format(
                        'station {} has weather for {:.0f}% of its billed days. Add the rest to weather/.',
                        chosen.station_id,
                        chosen.coverage * 100
                    )
        end as shortfall
    from chosen
    inner join properties on chosen.property_id = properties.property_id
)

select
    property_id,
    source_file,
    source_row,
    format('Property {}: {}', property_id, shortfall) as message
from judged
where shortfall is not null
order by source_file, source_row
