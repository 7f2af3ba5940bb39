"""How much is estimated."""

from datetime import date

import pytest

from tests.weather.fictional import months, portfolio, use, weather_csv

ESTIMATE = (
    "select sum(quantity), any_value(basis), min(source_year) from estimates where account_id = $account"
)
JANUARY = date(2017, 1, 1), date(2017, 2, 1)
ACQUIRED = "property_id,country,region,latitude,longitude,managed_from\nP,CA,ON,43.7,-79.4,2018-01-01\n"


def heated(start, end):
    return use(start, end, heating=0.4)


def drifting(start, end):
    """A fifth higher from December 2016 to March 2017."""
    return heated(start, end) * (1.2 if date(2016, 12, 1) <= start < date(2017, 4, 1) else 1)


def seasonal(start, end):
    return (end - start).days * (start.month * 10 + start.year - 2000)


def test_a_gap_takes_its_own_weather_and_the_level_of_its_neighbours(build):
    periods = months("2016-01", "2018-12", skip=("2017-01",))
    accounts = {
        "steady": (periods, heated),
        "drifting": (periods, drifting),
        "odd_neighbour": (
            periods,
            lambda start, end: drifting(start, end) * (10 if start == JANUARY[1] else 1),
        ),
        "flat": (periods, use),
        "closes_in_july": (
            months("2016-01", "2018-12", skip=("2017-07",)),
            lambda start, end: use(start, end, {7: 20, 4: 130, 9: 80}.get(start.month, 100)),
        ),
    }
    results = build(portfolio(accounts, weather=True), "estimates")
    for account, expected, tolerance, basis in (
        ("steady", heated(*JANUARY), 1e-4, "weather_model"),
        ("drifting", drifting(*JANUARY), 0.04, "weather_model"),
        ("odd_neighbour", drifting(*JANUARY), 0.04, "weather_model"),
        ("flat", 3100, 1e-6, "other_period"),
        ("closes_in_july", 620, 1e-6, "other_period"),
    ):
        assert results.rows(ESTIMATE, account=account)[0][:2] == (
            pytest.approx(expected, rel=tolerance),
            basis,
        )


def test_years_before_an_acquisition_take_their_weather_where_there_is_any(build):
    files = portfolio({"A": (months("2018-01", "2018-12"), heated)}, weather=True, properties=ACQUIRED)
    results = build(files | {"weather/hourly.csv": weather_csv(first=date(2017, 1, 1))}, "estimates")
    leap_day = heated(date(2018, 2, 1), date(2018, 3, 1)) / 28
    assert results.rows(
        "select year(start_date), basis, source_year, sum(quantity) from estimates group by all order by all"
    ) == [
        (2016, "other_period", 2018, pytest.approx(heated(date(2018, 1, 1), date(2019, 1, 1)) + leap_day)),
        (2017, "weather_model", 2018, pytest.approx(heated(date(2017, 1, 1), date(2018, 1, 1)), rel=1e-4)),
    ]


@pytest.mark.parametrize(
    ("skip", "expected"),
    [
        (("2017-05",), [(2017, 31 * 66, 2016)]),
        (("2016-05", "2017-05"), [(2016, 31 * 68, 2018), (2017, 31 * 68, 2018)]),
    ],
)
def test_without_weather_the_same_days_of_the_nearest_year_are_used(build, skip, expected):
    results = build(portfolio({"A": (months("2016-01", "2018-12", skip), seasonal)}), "estimates")
    assert (
        results.rows("select year(start_date), round(quantity, 6), source_year from estimates order by all")
        == expected
    )


def test_with_no_such_days_the_mean_of_all_bills_is_used(build):
    results = build(portfolio({"A": (months("2018-10", "2018-11"), seasonal)}), "estimates")
    mean = (31 * 118 + 30 * 128) / 61
    assert results.rows(ESTIMATE, account="A") == [(pytest.approx(31 * mean), "other_period", 2018)]
