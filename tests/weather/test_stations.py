from datetime import date

import pytest

from tests.weather.fictional import months, portfolio, use, weather_csv

BILLED = {"A": (months("2018-01", "2018-12"), use)}
CHOSEN = "select property_id, station_id, choice from property_stations order by property_id"


def test_each_property_gets_its_named_or_nearest_station_with_enough_data(build):
    files = portfolio(
        BILLED,
        properties="""
            property_id,country,region,latitude,longitude,station_id
            P,CA,ON,44,-79,
            Q,CA,ON,44,-79,PATCHY
            R,CA,ON,44,-79,TYPO
            S,CA,BC,49,-123,
            T,CA,ON,,,
            """,
        stations="station_id,latitude,longitude\nPATCHY,44.1,-79\nFULL,45,-79\nFARTHER,46,-79\n",
    )
    files["weather/a.csv"] = weather_csv("PATCHY", date(2018, 7, 1))
    files["weather/b.csv"] = weather_csv("FULL", date(2018, 1, 1))
    files["weather/c.csv"] = weather_csv("FARTHER", date(2018, 1, 1))
    results = build(files, "property_stations")
    assert results.rows(CHOSEN) == [
        ("P", "FULL", "nearest"),
        ("Q", "PATCHY", "named"),
        ("R", "FULL", "nearest"),
        ("S", None, "too_far"),
        ("T", None, "no_position"),
    ]
    # A degree of latitude is 111.2 km.
    distance = results.value("select distance_km from property_stations where property_id = 'P'")
    assert distance == pytest.approx(111.2, abs=0.05)
    warnings = results.value("select sample_json from check_results where check_name = 'station_shortfalls'")
    for words in (
        "PATCHY has weather for 17%",
        "no weather file has station TYPO",
        "S: no station is within",
    ):
        assert words in warnings
    assert "Property P" not in warnings


def test_a_lone_station_without_a_position_serves_a_portfolio_in_one_region(build):
    files = portfolio(BILLED) | {"weather/a.csv": weather_csv(first=date(2018, 12, 1))}
    assert build(files, "property_stations").rows(CHOSEN) == [("P", "S", "only_station")]
    files["properties.csv"] += "Q,CA,BC,49,-123\n"
    assert {row[2] for row in build(files, "property_stations").rows(CHOSEN)} == {"no_position"}
