import csv
import gzip
import shutil
from datetime import datetime

import pytest

from ghg_assets.errors import InputError
from ghg_assets.shipped import sql_text
from ghg_assets.weather import readings
from tests.support import shared, write

PLAIN = "station_id,time,temperature_c\n"
GHCNH = (
    "STATION|Station_name|DATE|LATITUDE|LONGITUDE|temperature|temperature_Quality_Code|"
    "temperature_Source_Code|remarks\n"
)
ISD_LINE = "2020 01 01 {:02d} {:5d}     6 10010   300    36     8 -9999     0\n"
COUNTS = "select rows_read, rows_used, rows_missing, rows_flagged, rows_unreadable from weather_files"


@pytest.fixture
def load(build):
    return lambda text, name="a.csv": build({f"weather/{name}": text}, "weather_readings")


def temperatures(results):
    return results.frame("select temperature_c from weather_readings order by time").to_series().to_list()


def notes(results):
    return " ".join(results.frame("select message from notes")["message"])


def test_plain_times_are_utc_unless_they_have_an_offset(load):
    results = load(
        PLAIN + "007,2024-01-01T05:00:00,1\n007,2024-01-01T01:00:00-05:00,2\n007,2024-01-01T07:00Z,3\n"
    )
    assert results.rows("select * from weather_readings order by time") == [
        ("007", datetime(2024, 1, 1, hour), False, hour - 4.0) for hour in (5, 6, 7)
    ]


def test_codes_for_no_reading_are_missing_and_zero_is_not(load):
    codes = ["", "M", "NA", "-9999", "999.9", "-99.9", "0", "-9.9", "9.9"]
    results = load(PLAIN + "".join(f"S,2024-01-01T0{hour}:00,{code}\n" for hour, code in enumerate(codes)))
    assert temperatures(results) == [0, -9.9, 9.9]
    assert results.rows(COUNTS) == [(9, 3, 6, 0, 0)]


def test_a_few_bad_rows_are_counted_and_named(load):
    good = "".join(f"S,2024-01-0{1 + n // 24}T{n % 24:02d}:00,5\n" for n in range(60))
    results = load(PLAIN + good + "S,2024-01-03T20:00,warm\nS,2024-02-30T00:00,5\nS,2024-01-03T22:00,250\n")
    assert results.rows(COUNTS) == [(63, 60, 0, 0, 3)]
    assert "weather/a.csv, row 62: temperature_c 'warm' is not a number" in notes(results)
    assert "2 more unreadable rows" in notes(results)


def test_fahrenheit_given_as_celsius_stops_the_run(load):
    with pytest.raises(InputError, match=r"row 3: 75\.0 °C is not a possible air temperature"):
        load(PLAIN + "S,2024-07-01T05:00,59\nS,2024-07-01T06:00,75\n")


@pytest.mark.parametrize("text", ["station_id,time,wind\nS,2024-01-01T00:00,3\n", "Notes on our weather\n"])
def test_a_file_that_is_not_weather_is_refused(load, text):
    with pytest.raises(InputError, match=r"weather/a.csv, row 1: .*temperature_c .*missing .*ISD-Lite"):
        load(text)


@pytest.mark.parametrize("text", ["", "time,station_id,temperature_c\n"])
def test_an_empty_file_is_noted(load, text):
    assert "weather/a.csv holds no usable temperature" in notes(load(text))


@pytest.mark.parametrize(
    ("station", "pressure", "celsius"),
    [
        ("72509014739", "29.97", 5),
        ("USW00014739", "1010", 41),
        ("USW00014739", "29.97", 5),
        ("72509014739", "", 5),
    ],
)
def test_lcd_units_follow_the_pressure_or_the_station_id(load, station, pressure, celsius):
    rows = [
        f"{station},2020-01-01T0{n}:54:00,{text},{pressure}\n" for n, text in enumerate(("41", "44s", "*"))
    ]
    results = load("STATION,DATE,HourlyDryBulbTemperature,HourlyStationPressure\n" + "".join(rows))
    assert results.rows("select temperature_c, is_local_time from weather_readings") == [(celsius, True)]
    assert results.rows(COUNTS) == [(3, 1, 1, 1, 0)]


def test_ghcnh_quality_codes_depend_on_the_source(load):
    codes = [("5", 343), ("5", 223), ("1", 223), ("7", 343), ("2", 220), ("s", 343), ("A", 343), ("", 413)]
    rows = [f'X|Y|2024-01-01T0{n}:00:00|40|-70|{n}.5|{q}|{s}|a "quote\n' for n, (q, s) in enumerate(codes)]
    results = load(GHCNH + "".join(rows), "x.psv")
    assert temperatures(results) == [0.5, 2.5, 6.5, 7.5]
    assert results.rows(COUNTS) == [(8, 4, 0, 4, 0)]


def test_isd_lite_takes_its_station_from_the_name(load):
    lines = ISD_LINE.format(0, -39) + ISD_LINE.format(1, -9999) + ISD_LINE.format(2, 0)
    results = load(gzip.compress(lines.encode()), "725090-14739-2020.gz")
    assert results.rows("select station_id, temperature_c from weather_readings order by time") == [
        ("725090-14739", -3.9),
        ("725090-14739", 0),
    ]
    with pytest.raises(InputError, match="row 4: the line is not a time and eight figures"):
        load(lines + "2020 01 01 03    4", "725090-14739-2020")


@pytest.mark.parametrize(("title", "is_local"), [("Date/Heure (HNL)", True), ("Date/Heure (UTC)", False)])
def test_current_french_eccc_says_which_time_it_keeps(load, title, is_local):
    header = f'"Longitude (x)","Latitude (y)","ID climatologique","{title}","Temp (°C)","Temp Indicateur"\n'
    cells = ['"-1,5",""', '"2,0","E"', '"","M"', '"0,0","M"']
    results = load(
        header
        + "".join(f'"-73,74","45,47","702S006","2024-01-01 0{n}:00",{c}\n' for n, c in enumerate(cells))
    )
    assert temperatures(results) == [-1.5, 2]
    assert results.value("select bool_and(is_local_time) from weather_readings") is is_local
    assert results.rows("select station_id, latitude, longitude from weather_files") == [
        ("702S006", 45.47, -73.74)
    ]


def test_one_airport_in_two_noaa_datasets_is_one_station(build):
    files = {
        "weather/725090-14739-2020": ISD_LINE.format(0, 10),
        "weather/new.psv": GHCNH + "USW00014739|BOSTON|2026-01-01T00:00:00|42.4|-71|2.0|1|343|\n",
        "weather/111111-99999-2020": ISD_LINE.format(0, 10),
        "weather/222222-99999-2020": ISD_LINE.format(0, 10),
    }
    results = build(files, "weather_readings")
    assert results.rows("select station_id, count(*) from weather_readings group by all order by all") == [
        ("111111-99999", 1),
        ("222222-99999", 1),
        ("725090-14739", 2),
    ]
    assert "USW00014739 has the WBAN number of 725090-14739" in notes(results)


def test_only_changed_files_are_parsed_again(build, monkeypatch):
    row = PLAIN + "{},2024-01-01T00:00,{}\n"
    results = build(
        {"weather/a.csv": row.format("A", 1), "weather/b.csv": row.format("B", 2)}, "weather_readings"
    )
    parsed, read = [], readings.read_weather_file
    monkeypatch.setattr(
        readings, "read_weather_file", lambda file, how: parsed.append(file.name) or read(file, how)
    )
    portfolio = results.engine.portfolio
    write(portfolio.folder, {"weather/b.csv": row.format("B", 3)})
    assert sorted(temperatures(results.again("weather_readings"))) == [1, 3]
    assert parsed == ["weather/b.csv"]

    for path in portfolio.state.glob("cache/weather/*/readings.parquet"):
        path.write_bytes(b"cut short")
    write(portfolio.folder, {"weather/b.csv": None})
    assert temperatures(results.again("weather_readings")) == [1]


def test_the_gate_finds_a_lost_reading(load):
    results = load(PLAIN + "S,2024-01-01T00:00,1\nS,2024-01-01T01:00,2\n")
    results.engine.store.connection.execute("delete from weather_readings where temperature_c = 2")
    assert results.rows(sql_text("weather/weather_rows_accounted_for")) == [("S", 2, 0, 1)]


# Sample, its place, and how to find its temperatures without the reader: separator, lines above, column.
SAMPLES = [
    (
        "portfolios/yale/weather/jfk_weather.csv.gz",
        "WBAN:94789",
        40.6386,
        "2010-01-01 00:51",
        True,
        ",",
        1,
        11,
    ),
    ("weather/lcd/LCD_USW00014939_2020.csv", "USW00014939", 40.8508, "2023-01-01 00:00", True, ",", 1, 10),
    (
        "weather/ghcnh/GHCNh_USW00024135_por.psv",
        "USW00024135",
        45.9644,
        "1931-04-06 15:00",
        False,
        "|",
        1,
        10,
    ),
    (
        "weather/ghcnh/GHCNh_USW00026442_por.psv",
        "USW00026442",
        61.1303,
        "2005-06-10 17:50",
        False,
        "|",
        1,
        10,
    ),
    (
        "weather/eccc/en_climate_hourly_BC_1163781_001-2018_P1H.csv",
        "1163781",
        50.7,
        "2018-01-01",
        True,
        ",",
        1,
        9,
    ),
    ("weather/eccc/eng-hourly-01012015-01312015.csv", "7050145", 48.47, "2015-01-01", True, ",", 17, 6),
    ("weather/eccc/fre-hourly-04012017-04302017.csv", "7025251", 45.47, "2017-04-01", True, ",", 16, 5),
    ("weather/isd_lite/725090-14739-2019.gz", "725090-14739", 42.361, "2019-01-01", False, " ", 0, 4),
]


@pytest.mark.parametrize(
    ("name", "station", "latitude", "first", "is_local", "mark", "above", "column"), SAMPLES
)
def test_publishers_samples(build, tmp_path, name, station, latitude, first, is_local, mark, above, column):
    path = shared(f"samples/{name}")
    (tmp_path / "weather").mkdir()
    shutil.copy(path, tmp_path / "weather")
    if "isd_lite" in name:
        shutil.copy(shared("samples/weather/isd-history.csv"), tmp_path / "weather")
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8-sig") as lines:
        cells = [
            row[column] for row in list(csv.reader(lines, delimiter=mark, skipinitialspace=True))[above:]
        ]
    values = [float(text.replace(",", ".")) for text in cells if text[-1:].isdigit()]
    total = sum(values) / (10 if "isd_lite" in name else 1)

    results = build(tmp_path, "weather_readings")
    assert results.rows("select station_id, latitude, rows_read from weather_files") == [
        (station, latitude, len(cells))
    ]
    assert results.rows(
        "select count(*), sum(temperature_c), min(time), bool_and(is_local_time) from weather_readings"
    ) == [(len(values), pytest.approx(total), datetime.fromisoformat(first), is_local)]


def test_a_climate_id_that_was_saved_as_a_number_is_the_same_station(load):
    results = load("Climate ID,Date/Time (LST),Temp (°C),Temp Flag\n1163781.0,2024-01-01 00:00,1.5,\n")
    assert results.value("select station_id from weather_readings") == "1163781"
