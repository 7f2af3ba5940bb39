from datetime import date

import numpy as np
import polars as pl
import pytest

from ghg_assets.weather.degree_hours import Climate, station_days


def days(hours, temperatures):
    return station_days(np.array(hours), np.array(temperatures, float))


def test_degree_hours_come_from_each_hour_and_not_from_the_mean():
    day = days(range(24), [10.5] * 12 + [21.5] * 12)
    assert day["heating_degree_hours_16c"].item() == 12 * 5.5
    climate = Climate.of(day.with_columns(station_id=pl.lit("S")))
    heating, cooling = climate.per_day_at(np.array([0]), np.array([1]), np.array([18]))
    assert (heating[0], cooling[0]) == (12 * 7.5, 12 * 3.5)


def test_several_reports_in_an_hour_count_as_their_mean():
    day = days([0, 0, *range(24)], [1, 4, 1] + [10] * 23)
    assert day.select("hours_present", "heating_degree_hours_10c").row(0) == (24, 8)


def test_six_missing_hours_are_bridged_and_seven_are_not():
    six = days([0, *range(7, 24)], [3] + [10] * 17)
    assert six.select("hours_bridged", "is_usable", "heating_degree_hours_10c").row(0) == (6, True, 28)
    seven = days([0, *range(8, 24)], [3] + [10] * 16)
    assert seven.select("hours_bridged", "is_usable").row(0) == (0, False)


def test_a_missing_hour_is_neither_zero_degrees_nor_zero_degree_hours():
    day = days(range(21), [8] * 21)
    assert day.select("mean_temperature_c", "heating_degree_hours_10c").row(0) == (8, 48)


@pytest.mark.parametrize(("end", "expected"), [(11, True), (12, False)])
def test_a_period_needs_weather_on_nine_days_in_ten(end, expected):
    climate = Climate.of(days(range(9 * 24), [5] * 9 * 24).with_columns(station_id=pl.lit("S")))
    periods = pl.DataFrame({"station_id": ["S", "other", None]}).with_columns(
        start_date=date(1970, 1, 1), end_date=date(1970, 1, end)
    )
    assert climate.locate(periods)["has_weather"].to_list() == [expected, False, False]


@pytest.mark.parametrize("offset", ["-5", ""])
def test_days_are_local_by_the_given_offset_or_the_longitude(build, offset):
    hours = [
        f"S,2020-03-0{1 + hour // 24}T{hour % 24:02}:00,{0 if hour < 29 else 20}\n" for hour in range(5, 53)
    ]
    results = build(
        {
            "stations.csv": f"station_id,latitude,longitude,utc_offset_hours\nS,43,-79,{offset}\n",
            "weather/a.csv": "station_id,time,temperature_c\n" + "".join(hours),
        },
        "degree_hours",
    )
    assert results.rows("select day, mean_temperature_c from degree_hours order by day") == [
        (date(2020, 3, 1), 0),
        (date(2020, 3, 2), 20),
    ]
    assert results.rows("select hours_expected, hours_present, days_usable from weather_coverage") == [
        (8784, 48, 2)
    ]


def test_a_station_with_daily_reports_is_not_used_in_silence(build):
    results = build(
        {"weather/a.csv": "station_id,time,temperature_c\nS,2020-03-01T12:00,4\n"}, "degree_hours"
    )
    assert results.rows("from degree_hours") == []
    assert "S have no day with enough hours" in results.value(
        "select message from notes where step = 'degree_hours'"
    )
