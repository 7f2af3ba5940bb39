"""Which days are estimated, and which must stay empty."""

from datetime import date

import polars as pl
import pytest

from ghg_assets.estimates import steps
from ghg_assets.pipeline.gates import GateError
from tests.weather.fictional import bills_csv, months, portfolio, use

FILLED = """
    select account_id, cause, min(start_date)::text, max(end_date)::text, round(sum(quantity), 3)
    from estimates group by all order by all
"""
UNFILLED = "select account_id, reason, start_date::text, end_date::text from unfilled_gaps order by all"


def billed(first="2016-01", last="2018-12", skip=()):
    """100 a day."""
    return months(first, last, skip), use


def dated(**dates):
    return f"property_id,country,region,{','.join(dates)}\nP,CA,ON,{','.join(dates.values())}\n"


def test_a_gap_is_filled_month_by_month(build):
    results = build(portfolio({"A": billed(skip=("2017-03", "2017-04"))}), "estimates")
    assert results.rows(
        "select start_date, quantity, unit, basis, source_year from estimates order by all"
    ) == [
        (date(2017, 3, 1), pytest.approx(3100), "kWh", "other_period", 2016),
        (date(2017, 4, 1), pytest.approx(3000), "kWh", "other_period", 2016),
    ]
    assert results.rows(UNFILLED) == []


def test_with_estimates_off_gaps_are_reported(build):
    results = build(portfolio({"A": billed(skip=("2017-03",))}, settings="estimate = false"), "estimates")
    assert results.rows(FILLED) == []
    assert results.rows(UNFILLED) == [("A", "estimates_off", "2017-03-01", "2017-04-01")]
    assert "estimate = false" in results.value("select message from notes where step = 'estimates'")


def test_a_late_bill_is_filled_for_a_year_and_then_questioned(build):
    results = build(portfolio({"A": billed(last="2017-06")}), "estimates")
    assert results.rows(FILLED) == [("A", "late_bill", "2017-07-01", "2018-07-01", 36500)]
    assert results.rows(UNFILLED) == [("A", "maybe_closed", "2018-07-01", "2019-01-01")]


@pytest.mark.parametrize(
    "files",
    [
        {"properties": dated(closed_on="2018-07-10")},
        {"properties": dated(managed_to="2018-07-10")},
        {"accounts": "account_id,property_id,utility,closed_on\nA,P,electricity,2018-07-10\n"},
        {
            "properties": dated(managed_to="2018-06-30"),
            "holdings": "entity_id,property_id,equity_share,end_date\nfund,P,1,2018-07-10\n",
        },
    ],
)
def test_nothing_is_filled_after_closing_or_after_the_last_owner_leaves(build, files):
    results = build(portfolio({"A": billed(last="2018-06")}, **files), "estimates")
    assert results.rows(FILLED) == [("A", "late_bill", "2018-07-01", "2018-07-11", 1000)]


def test_the_future_is_never_filled(build):
    year = date.today().year
    files = portfolio({"A": (months(f"{year - 1}-01", f"{year - 1}-12"), lambda *_: 5)})
    results = build(files | {"portfolio.toml": f"reporting_year = {year + 1}"}, "estimates")
    assert results.value("select coalesce(max(end_date), today()) from estimates") == date.today()


def test_a_replaced_meter_stops_where_its_successor_starts(build):
    accounts = {"old": billed(last="2017-05"), "new": billed("2017-07")}
    results = build(portfolio(accounts, properties=dated(managed_from="2017-07-01")), "estimates")
    assert results.rows(FILLED) == [("old", "late_bill", "2017-06-01", "2017-07-01", 3000)]
    assert results.rows(UNFILLED) == []
    assert results.rows("from meter_replacements") == [("old", "new", date(2017, 7, 1))]


def test_a_meter_that_ran_alongside_is_no_successor(build):
    results = build(portfolio({"A": billed(last="2018-11"), "B": billed("2017-01")}), "estimates")
    assert results.rows(FILLED) == [("A", "late_bill", "2018-12-01", "2019-01-01", 3100)]
    assert results.rows(UNFILLED) == [("B", "maybe_new", "2016-01-01", "2017-01-01")]


@pytest.mark.parametrize(
    ("files", "start", "days"),
    [
        ({"properties": dated(managed_from="2017-07-01")}, "2016-01-01", 547),
        (
            {"holdings": "entity_id,property_id,equity_share,start_date\nfund,P,1,2017-07-01\n"},
            "2016-01-01",
            547,
        ),
        ({"properties": dated(managed_from="2017-07-01", opened_on="2017-06-01")}, "2017-06-01", 30),
    ],
)
def test_the_years_before_an_acquisition_are_filled(build, files, start, days):
    results = build(portfolio({"A": billed("2017-07")}, **files), "estimates")
    assert results.rows(FILLED) == [("A", "before_acquisition", start, "2017-07-01", days * 100)]


@pytest.mark.parametrize(
    "files",
    [
        {},
        {"properties": dated(managed_from="2017-07-01", opened_on="2017-07-01")},
        {"properties": dated(managed_from="2016-02-01")},
        {
            "holdings": "entity_id,property_id,equity_share,start_date,end_date\nf,P,0.5,,2017-06-30\nf,P,1,2017-07-01,\n"
        },
    ],
    ids=["no acquisition", "development", "opened long after", "change of share"],
)
def test_other_days_before_a_first_bill_stay_empty(build, files):
    assert build(portfolio({"A": billed("2017-07")}, **files), "estimates").rows(FILLED) == []


def test_a_submeter_is_carried_back_only_if_it_came_with_the_acquisition(build):
    files = portfolio(
        {"main": billed("2017-01"), "came": billed("2017-01"), "added": billed("2017-09")},
        properties=dated(managed_from="2017-01-01"),
        accounts="""
            account_id,property_id,utility,parent_account_id
            main,P,electricity,
            came,P,electricity,main
            added,P,electricity,main
            """,
    )
    assert [row[0] for row in build(files, "estimates").rows(FILLED)] == ["came", "main"]


def test_deliveries_leave_no_gaps_but_are_carried_back_before_an_acquisition(build):
    files = portfolio({}, properties=dated(managed_from="2017-01-01"))
    files["accounts.csv"] += "oil,P,fuel_oil\n"
    for day, litres in (("2017-01-10", 900), ("2017-03-05", 500), ("2017-11-20", 700), ("2018-02-01", 800)):
        files["bills/bills.csv"] += f"oil,{day},{day},{litres},L\n"
    results = build(files, "estimates")
    assert results.rows(UNFILLED) == []
    assert results.rows(FILLED) == [("oil", "before_acquisition", "2016-01-01", "2017-01-01", 2100)]


def test_an_export_is_never_estimated(build):
    accounts = {"solar": (months("2016-01", "2018-06"), lambda *_: -50), "A": billed(skip=("2017-03",))}
    files = portfolio(accounts) | {
        "bills/out.csv": bills_csv({"A": (months("2016-03", "2016-03"), lambda *_: -99)})
    }
    assert build(files, "estimates").rows(FILLED) == [
        ("A", "between_bills", "2017-03-01", "2017-04-01", 3100)
    ]


def test_the_gate_stops_an_estimate_of_billed_days(build, monkeypatch):
    monkeypatch.setattr(
        steps, "_allowed", lambda ctx, gaps: gaps.with_columns(pl.col("end_date") + pl.duration(days=1))
    )
    with pytest.raises(GateError, match="days_counted_once"):
        build(portfolio({"A": billed(skip=("2017-03",))}), "estimates")
