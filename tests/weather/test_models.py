import csv
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from ghg_assets.settings import Settings
from ghg_assets.weather.degree_hours import Climate, station_days
from ghg_assets.weather.models import fit_year
from ghg_assets.weather.prediction import modelled_use
from tests.support import assert_matches_expected, shared, write
from tests.weather.fictional import FIRST_DAY, HOURS, TEMPERATURES, bills_csv, months, portfolio, use

DAYS = station_days(HOURS + (FIRST_DAY - date(1970, 1, 1)).days * 24, TEMPERATURES).with_columns(
    station_id=pl.lit("S")
)
SIGNIFICANCE = Settings().weather.significance
YEAR = months("2017-01", "2017-12")
SLOPES = {"flat": (0, 0), "heating": (0.4, 0), "cooling": (0, 0.8), "both": (0.4, 0.8)}


def fitted(quantities, periods=YEAR):
    """The 2017 models of accounts given as rows of quantities."""
    rows = [
        (account, "S", *period, float(quantity))
        for account, row in enumerate(quantities)
        for period, quantity in zip(periods, row, strict=True)
    ]
    bills = pl.DataFrame(
        rows, ["account_id", "station_id", "start_date", "end_date", "quantity"], orient="row"
    )
    return fit_year(bills, Climate.of(DAYS), 2017, SIGNIFICANCE).sort("account_id")


def truth(form, periods=YEAR):
    return np.array([use(*period, 100, *SLOPES[form]) for period in periods])


def noisy(form, accounts):
    return truth(form) * np.random.default_rng(1).normal(1, 0.02, (accounts, 12))


def test_exact_bills_give_back_their_coefficients():
    model = fitted([truth("both")]).row(0, named=True)
    assert (model["form"], model["heating_balance_c"], model["cooling_balance_c"]) == ("both", 14, 19)
    names = ("base_per_day", "heating_per_degree_hour", "cooling_per_degree_hour", "r2")
    assert [model[name] for name in names] == pytest.approx([100, 0.4, 0.8, 1], rel=1e-4)


def test_the_fit_is_least_squares_weighted_by_days():
    periods = [(date(2017, 1, 1), date(2017, 1, 6)), (date(2017, 1, 6), date(2017, 3, 1)), *YEAR[2:]]
    quantities = truth("heating", periods) * np.random.default_rng(2).normal(1, 0.03, 12)
    model = fitted([quantities], periods).row(0, named=True)
    spans = [[(day - FIRST_DAY).days * 24 for day in period] for period in periods]
    degrees = [(model["heating_balance_c"] - TEMPERATURES[a:b]).clip(0).mean() * 24 for a, b in spans]
    days = np.diff(spans).ravel() / 24
    line = np.polyfit(degrees, quantities / days, 1, w=np.sqrt(days))
    assert [model["heating_per_degree_hour"], model["base_per_day"]] == pytest.approx(line, rel=1e-4)
    error = np.sqrt(np.average((np.polyval(line, degrees) - quantities / days) ** 2, weights=days) * 12 / 9)
    assert model["cv_rmse"] == pytest.approx(error / (quantities.sum() / 365), rel=1e-3)


@pytest.mark.parametrize("form", SLOPES)
def test_the_form_is_right_under_noise(form):
    models = fitted(noisy(form, 400))
    assert (models["form"] == form).mean() > 0.95
    assert models["odd_bill_start_date"].null_count() == 400


@pytest.mark.parametrize("form", ["heating", "cooling", "both"])
def test_noise_leaves_no_bias_under_another_years_weather(form):
    models, year = fitted(noisy(form, 400)), (date(2018, 1, 1), date(2019, 1, 1))
    periods = models.select("account_id", "year", start_date=year[0], end_date=year[1])
    modelled = modelled_use(periods, models, DAYS)["modelled_quantity"]
    assert modelled.mean() == pytest.approx(truth(form, [year])[0], rel=0.002)


def test_a_very_noisy_flat_account_is_seldom_taken_to_respond():
    models = fitted(truth("flat") * np.random.default_rng(1).normal(1, 0.1, (1000, 12)))
    assert (models["form"] == "flat").mean() > 0.93


@pytest.mark.parametrize("form", SLOPES)
@pytest.mark.parametrize("factor", [0, 2, 10, 1000])
def test_one_odd_bill_in_any_month_is_left_out(form, factor):
    models = fitted(noisy(form, 12) * np.where(np.eye(12), factor, 1))
    assert (models["form"] == form).sum() >= 11
    assert models["odd_bill_start_date"].to_list() == [start for start, _ in YEAR]
    assert set(models["bills_used"]) == {11}


def test_no_slope_is_negative_and_a_slight_response_is_flat():
    falling, slight = (
        2 * truth("flat") - (truth("both") - truth("flat")) / 3,
        [use(*p, 100, 0.002) for p in YEAR],
    )
    models = fitted([falling, slight, truth("flat"), [0] * 12])
    assert set(models["form"]) == {"flat"}
    assert models["reason"].to_list() == ["not_significant", "weak_response", *["not_significant"] * 2]


def test_a_short_year_borrows_the_nearest_bills():
    periods = months("2016-01", "2017-02")
    model = fitted([truth("heating", periods)], periods)
    assert model.select("form", "bills_used", "fitted_from").row(0) == ("heating", 12, date(2016, 3, 1))


def test_daily_readings_are_fitted_too():
    periods = [
        (day, day + timedelta(1)) for day in pl.date_range(date(2017, 1, 1), date(2017, 12, 31), eager=True)
    ]
    assert fitted([truth("cooling", periods)], periods).select("form", "bills_used").row(0) == (
        "cooling",
        365,
    )


def test_a_model_gives_use_under_another_years_weather():
    periods = pl.DataFrame(
        {"account_id": [0, 1, 0], "start_date": [date(year, 1, 1) for year in (2018, 2018, 2019)]}
    )
    periods = periods.with_columns(year=2017, end_date=pl.col("start_date").dt.offset_by("1y"))
    models = fitted([truth("both"), truth("flat")])
    expected = use(date(2018, 1, 1), date(2019, 1, 1), 100, 0.4, 0.8)
    assert modelled_use(periods, models, DAYS)["modelled_quantity"].to_list() == [
        pytest.approx(expected, rel=1e-4),
        None,
        None,
    ]


def test_an_account_without_a_model_says_why(build):
    files = portfolio(
        {"few": (YEAR[:3], use), "early": (months("2015-01", "2015-12"), lambda *_: 5), "away": (YEAR, use)},
        weather=True,
        accounts="""
            account_id,property_id,utility
            few,P,electricity
            early,P,electricity
            away,Q,electricity
            trash,P,waste_landfill
            """,
    )
    files["properties.csv"] += "Q,CA,BC,49,-123\n"
    files["bills/trash.csv"] = bills_csv({"trash": (YEAR, use)}, "kg")
    rows = build(files, "weather_models").rows(
        "select account_id, form, reason from weather_models order by all"
    )
    assert rows == [
        ("away", None, "no_station"),
        ("early", None, "weather_missing"),
        ("few", None, "too_few_bills"),
        ("trash", None, "not_metered"),
    ]


def test_a_new_bill_leaves_distant_years_alone(build):
    results = build(portfolio({"A": (months("2016-01", "2018-10"), use)}), "weather_models")
    before = dict(results.engine.ledger.builds["weather_models"])
    write(
        results.engine.portfolio.folder,
        {"bills/new.csv": bills_csv({"A": (months("2018-11", "2018-11"), use)})},
    )
    after = results.again("weather_models").engine.ledger.builds["weather_models"]
    assert [year for year in sorted(before) if before[year] != after[year]] == [2017, 2018]


def test_the_worked_case(build):
    case = shared("cases/weather")
    results = build(case, "estimates")
    assert_matches_expected(results, case / "expected/weather_models.csv", ("account_id", "year"))
    found = dict(
        results.rows(
            "select account_id, sum(quantity) from estimates where year(start_date) = 2016 group by 1"
        )
    )
    expected = csv.DictReader((case / "expected/missing_bills.csv").read_text().splitlines())
    assert np.mean([abs(found[row["account_id"]] / float(row["quantity"]) - 1) for row in expected]) < 0.04


@pytest.mark.parametrize("year", [2016, 2017])
@pytest.mark.parametrize("billing", ["monthly", "bimonthly"])
@pytest.mark.parametrize(
    ("name", "heating_f", "cooling_f"),
    [
        ("electricity-cdd-hdd", 60, 65),
        ("electricity-cdd-only", None, 65),
        ("gas-hdd-only", 60, None),
        ("gas-intercept-only", None, None),
    ],
)
def test_published_balance_points_are_recovered(name, heating_f, cooling_f, billing, year):
    folder = shared("samples/known_answers/weather_models")
    hours = pl.read_csv(folder / "il-tempF.csv.gz", try_parse_dates=True).drop_nulls()
    days = station_days(
        hours["dt"].dt.epoch("s").to_numpy() // 3600 - 6, (hours["tempF"].to_numpy() - 32) / 1.8
    )
    reads = pl.read_csv(folder / f"il-{name}-billing_{billing}.csv.gz", null_values="nan")
    day = pl.col("start").str.head(10).str.to_date()
    bills = reads.select(
        account_id=0, station_id=pl.lit("S"), start_date=day, end_date=day.shift(-1), quantity="value"
    )
    climate = Climate.of(days.filter("is_usable").with_columns(station_id=pl.lit("S")))
    found = fit_year(bills.drop_nulls(), climate, year, SIGNIFICANCE).select(
        "heating_balance_c", "cooling_balance_c"
    )
    assert list(found.row(0)) == [f and pytest.approx((f - 32) / 1.8, abs=3) for f in (heating_f, cooling_f)]
