"""Which days are estimated, and which must stay empty."""

from datetime import date

import polars as pl
import pytest

from ghg_assets.estimates import steps
from ghg_assets.pipeline.gates import GateError
from tests import support
from tests.weather.fictional import bills_csv, months, portfolio, use

FILLED = """
    select cause, min(start_date)::text, max(end_date)::text, round(sum(quantity), 3)
    from estimates where account_id = $account group by all order by all
"""
UNFILLED = "select reason, start_date::text, end_date::text from unfilled_gaps where account_id = $account"

PROPERTIES = """
    property_id,country,region,opened_on,closed_on,managed_from,managed_to
    gap,CA,ON,,,,
    silent,CA,ON,,,,
    razed,CA,ON,,2018-07-10,,
    sold,CA,ON,,,,2018-07-10
    closed,CA,ON,,,,
    kept_by_client,CA,ON,,,,2018-06-30
    remetered,CA,ON,,,2017-07-01,
    two_meters,CA,ON,,,,
    swapped,CA,ON,,,,
    bought,CA,ON,,,2017-07-01,
    bought_by_client,CA,ON,,,,
    bought_new,CA,ON,2017-06-01,,2017-07-01,
    built,CA,ON,2017-07-01,,2017-07-01,
    bought_long_before,CA,ON,,,2016-02-01,
    heat_added,CA,ON,,,2016-02-01,
    share_raised,CA,ON,,,,
    submetered,CA,ON,,,2017-01-01,
    oil,CA,ON,,,2017-01-01,
    solar,CA,ON,,,,
    exporting,CA,ON,,,,
    """
HOLDINGS = """
    entity_id,property_id,equity_share,start_date,end_date
    fund,kept_by_client,1,,2018-07-10
    fund,bought_by_client,1,2017-07-01,
    fund,share_raised,0.5,,2017-06-30
    fund,share_raised,1,2017-07-01,
    """


def billed(first="2016-01", last="2018-12", skip=()):
    """100 a day."""
    return months(first, last, skip), use


TO_JUNE, FROM_JULY = billed(last="2018-06"), billed("2017-07")
UP_TO_10_JULY = [("late_bill", "2018-07-01", "2018-07-11", 1000)]
BACK_TO_2016 = [("before_acquisition", "2016-01-01", "2017-07-01", 54700)]
MAYBE_NEW = [("maybe_new", "2016-01-01", "2017-07-01")]

# Account (its property comes before any slash): bills, what is filled, what is left empty.
CASES = {
    "gap": (billed(skip=("2017-03", "2017-04")), [("between_bills", "2017-03-01", "2017-05-01", 6100)], []),
    "silent": (
        billed(last="2017-06"),
        [("late_bill", "2017-07-01", "2018-07-01", 36500)],
        [("maybe_closed", "2018-07-01", "2019-01-01")],
    ),
    "razed": (TO_JUNE, UP_TO_10_JULY, []),
    "sold": (TO_JUNE, UP_TO_10_JULY, []),
    "closed": (TO_JUNE, UP_TO_10_JULY, []),
    "kept_by_client": (TO_JUNE, UP_TO_10_JULY, []),
    "remetered/old": (billed(last="2017-05"), [("late_bill", "2017-06-01", "2017-07-01", 3000)], []),
    "remetered/new": (FROM_JULY, [], []),
    "two_meters/first": (billed(last="2018-11"), [("late_bill", "2018-12-01", "2019-01-01", 3100)], []),
    "two_meters/second": (FROM_JULY, [], MAYBE_NEW),
    "swapped/closed": (TO_JUNE, UP_TO_10_JULY, []),
    "swapped/new": (billed("2018-08"), [], []),
    "swapped/late": (billed(last="2018-07"), [("late_bill", "2018-08-01", "2019-01-01", 15300)], []),
    "bought": (FROM_JULY, BACK_TO_2016, []),
    "bought_by_client": (FROM_JULY, BACK_TO_2016, []),
    "bought_new": (FROM_JULY, [("before_acquisition", "2017-06-01", "2017-07-01", 3000)], []),
    "built": (FROM_JULY, [], []),
    "bought_long_before": (FROM_JULY, BACK_TO_2016, []),
    "heat_added/power": (billed(), [], []),
    "heat_added/heat": (FROM_JULY, [], MAYBE_NEW),
    "share_raised": (FROM_JULY, [], MAYBE_NEW),
    "submetered/main": (billed("2017-01"), [("before_acquisition", "2016-01-01", "2017-01-01", 36600)], []),
    "submetered/came": (billed("2017-01"), [("before_acquisition", "2016-01-01", "2017-01-01", 36600)], []),
    "submetered/added": (FROM_JULY, [], MAYBE_NEW),
    "oil": (([], use), [("before_acquisition", "2016-01-01", "2017-01-01", 2100)], []),
    "solar": ((months("2016-01", "2018-06"), lambda *_: -50), [], []),
    "exporting": (billed(skip=("2017-03",)), [("between_bills", "2017-03-01", "2017-04-01", 3100)], []),
}
DELIVERIES = {"2017-01-10": 900, "2017-03-05": 500, "2017-11-20": 700, "2018-02-01": 800}


def account_row(name):
    utility = {"oil": "fuel_oil", "heat_added/heat": "hot_water"}.get(name, "electricity")
    parent = "submetered/main" if name in ("submetered/came", "submetered/added") else ""
    return (
        f"{name},{name.split('/')[0]},{utility},{parent},{'2018-07-10' if name.endswith('closed') else ''}\n"
    )


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    accounts = "account_id,property_id,utility,parent_account_id,closed_on\n" + "".join(
        map(account_row, CASES)
    )
    bills = {name: case[0] for name, case in CASES.items()}
    files = portfolio(bills, properties=PROPERTIES, holdings=HOLDINGS, accounts=accounts)
    files["bills/bills.csv"] += "".join(f"oil,{day},{day},{litres},L\n" for day, litres in DELIVERIES.items())
    files["bills/exports.csv"] = bills_csv({"exporting": (months("2016-03", "2016-03"), lambda *_: -99)})
    folder = support.write(tmp_path_factory.mktemp("gaps"), files)
    return support.build(folder, folder / "out", "estimates")


@pytest.mark.parametrize("account", CASES)
def test_the_right_days_are_filled(results, account):
    _, filled, unfilled = CASES[account]
    assert results.rows(FILLED, account=account) == filled
    assert results.rows(UNFILLED, account=account) == unfilled


def test_an_estimate_stays_within_a_month(results):
    assert results.rows(
        "select start_date, quantity, unit, basis, source_year from estimates "
        "where account_id = 'gap' order by all"
    ) == [
        (date(2017, 3, 1), pytest.approx(3100), "kWh", "other_period", 2016),
        (date(2017, 4, 1), pytest.approx(3000), "kWh", "other_period", 2016),
    ]


def test_only_a_meter_that_starts_as_another_stops_replaces_it(results):
    assert results.rows("from meter_replacements order by all") == [
        ("remetered/old", "remetered/new", date(2017, 7, 1)),
        ("swapped/closed", "swapped/new", date(2018, 8, 1)),
    ]


def test_a_replacement_that_the_register_does_not_confirm_is_noted(results):
    note = results.value("select message from notes where message like '%meter_replacements%'")
    assert note.startswith("Account(s) remetered/old stop")


def test_with_estimates_off_gaps_are_reported(build):
    results = build(portfolio({"A": billed(skip=("2017-03",))}, settings="estimate = false"), "estimates")
    assert results.rows(FILLED, account="A") == []
    assert results.rows(UNFILLED, account="A") == [("estimates_off", "2017-03-01", "2017-04-01")]
    assert "estimate = false" in results.value("select message from notes where step = 'estimates'")


def test_the_future_is_never_filled(build):
    year = date.today().year
    files = portfolio({"A": (months(f"{year - 1}-01", f"{year - 1}-12"), lambda *_: 5)})
    results = build(files | {"portfolio.toml": f"reporting_year = {year + 1}\nwindow_years = 1"}, "estimates")
    assert results.value("select coalesce(max(end_date), today()) from estimates") == date.today()


def test_the_gate_stops_an_estimate_of_billed_days(build, monkeypatch):
    a_day_too_long = pl.col("end_date") + pl.duration(days=1)
    monkeypatch.setattr(steps, "_allowed", lambda ctx, gaps: gaps.with_columns(a_day_too_long))
    with pytest.raises(GateError, match="days_counted_once"):
        build(portfolio({"A": billed(skip=("2017-03",))}), "estimates")
