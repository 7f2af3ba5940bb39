-- One row per station whose rows read are not those kept plus those left out.
with in_files as (
    select
        station_id,
        sum(rows_read)::bigint as rows_read,
        sum(rows_missing + rows_flagged + rows_unreadable)::bigint as rows_left_out
    from weather_files
    group by station_id
),

kept as (
    select
        station_id,
        count(*) as readings
    from weather_readings
    group by station_id
)

select
    coalesce(in_files.station_id, kept.station_id) as station_id,
    in_files.rows_read,
    in_files.rows_left_out,
    kept.readings
from in_files
full join kept on in_files.station_id = kept.station_id
where coalesce(in_files.rows_read - in_files.rows_left_out, 0) != coalesce(kept.readings, 0)
order by station_id
