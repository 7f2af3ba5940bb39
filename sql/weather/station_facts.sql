-- One row per station with reports: its position, and its offset from UTC. stations.csv overrides the files.
with from_files as (
    select
        station_id,
        arg_max(latitude, source_file) as latitude,
        arg_max(longitude, source_file) as longitude,
        arg_max(utc_offset_hours, source_file) as utc_offset_hours
    from weather_files
    group by station_id
    having sum(rows_used) > 0
)

select
    from_files.station_id,
    coalesce(stations.latitude, from_files.latitude) as latitude,
    coalesce(stations.longitude, from_files.longitude) as longitude,
    coalesce(
        stations.utc_offset_hours,
        from_files.utc_offset_hours,
        round(coalesce(stations.longitude, from_files.longitude) / 15),
        0
    ) as utc_offset_hours
from from_files
left join stations on from_files.station_id = stations.station_id
order by from_files.station_id
