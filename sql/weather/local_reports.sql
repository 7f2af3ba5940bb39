-- One row per report of the given stations, with the nearest hour of local standard time, counted from 1970.
select
    facts.station_number,
    floor(
        epoch(readings.time) / 3600 + if(readings.is_local_time, 0, facts.utc_offset_hours) + 0.5
    )::integer as local_hour,
    readings.temperature_c
from weather_readings as readings
inner join facts on readings.station_id = facts.station_id
