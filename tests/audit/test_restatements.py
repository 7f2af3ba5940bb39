import json

import pytest

from ghg_assets import __version__
from ghg_assets.errors import UserError
from ghg_assets.pipeline.gates import GateError
from tests.inventory import oracle
from tests.inventory.cases import portfolio, spoil
from tests.support import write


def yearly(account, tonnes_a_day, years=(2018, 2019)):
    return [f"{account},{year}-01-01,{year}-12-31,{365_000 * tonnes_a_day},kWh" for year in years]


# p emits a tonne a day and q two, half of which RECs cover from July 2018.
SETTINGS = {"window_years": 2}
BASE = {
    "properties": ["p,CA,ON,1000", "q,CA,ON,1000"],
    "accounts": ["e,p,electricity", "f,q,electricity"],
    "bills": yearly("e", 1) + yearly("f", 2),
    "holdings": ["fund,p,0.5"],
    "recs": ["c,q,2018-07-01,,,0.5,,true"],
    "factors": ["electricity,ON,2010,1,kWh"],
}


@pytest.fixture
def restate(build, publish):
    """Publish 2019, change the inputs, and run again."""

    def run(settings=None, published_settings=None, published_rows=None, **rows):
        first = SETTINGS | (published_settings or {})
        results = build(portfolio(first, **BASE | (published_rows or {})), "inventory")
        publish(results, 2019)
        write(results.engine.portfolio.folder, portfolio(first | (settings or {}), **BASE | rows))
        return results.again("restatements")

    return run


def causes(results, year=2018, entity="manager", column="location_tco2e", reporting_year=2019):
    query = (
        f"select cause, sum({column}) from restatements "
        "where year = $year and entity_id = $entity and reporting_year = $reporting_year group by cause"
    )
    return pytest.approx(dict(results.rows(query, year=year, entity=entity, reporting_year=reporting_year)))


def warning(results):
    return results.value("select sample_json from check_results where check_name = 'base_year_stable'")


def test_a_correction_a_purchase_and_a_sale(restate):
    """r is bought on 1 July with no earlier bills, and q is sold on 30 September."""
    results = restate(
        published_settings={"estimate": "true"},
        properties=["p,CA,ON,1000", "q,CA,ON,1000,,2019-09-30", "r,CA,ON,1000,2019-07-01"],
        accounts=[*BASE["accounts"], "g,r,electricity"],
        bills=[
            *yearly("e", 1.2, [2018]),
            *yearly("e", 1, [2019]),
            *yearly("f", 2),
            "g,2019-07-01,2019-12-31,552000,kWh",
        ],
        holdings=["fund,p,0.5", "fund,r,0.25,2019-07-01"],
    )
    assert causes(results) == {"data": 73, "acquisition": 3 * 184, "divestment": -2 * 92}
    assert causes(results, column="market_tco2e") == {"data": 73, "acquisition": 3 * 184, "divestment": -92}
    assert causes(results, 2019) == {"acquisition": 3 * 184, "divestment": -2 * 92}
    assert causes(results, entity="fund") == {"data": 36.5, "acquisition": 0.75 * 184}
    assert "published with 2019 at 1,095.0 tCO2e (location-based), and stands at 1,536.0" in warning(results)


def test_a_later_reporting_year(restate):
    results = restate(
        {"reporting_year": 2020},
        properties=["p,CA,ON,1000", "q,CA,ON,1000,,2020-01-31", "r,CA,ON,1000,2020-12-01"],
        accounts=[*BASE["accounts"], "g,r,electricity"],
        bills=BASE["bills"] + yearly("g", 3),
        factors=[*BASE["factors"], "electricity,ON,2020,0.5,kWh"],
    )
    assert causes(results, 2019, reporting_year=2020) == {
        "divestment": -2 * 334,
        "factors": -0.5 * (365 + 2 * 31),
        "acquisition": 0.5 * 3 * 31,
    }
    assert results.rows("select distinct published_year, reporting_year, year from restatements") == [
        (2019, 2020, 2019)
    ]


def test_a_changed_share_and_a_sale_that_also_had_a_bill_corrected(restate):
    results = restate(
        holdings=["fund,p,0.5,,2019-01-31", "fund,p,0.8,2019-02-01,2019-02-28"],
        bills=yearly("e", 2) + yearly("f", 2),
    )
    assert causes(results, entity="fund") == {
        "divestment": -0.5 * 306,
        "data": 0.5 * 59,
        "share": 0.3 * 2 * 28,
    }


def test_accounts_and_properties_that_enter_or_leave_the_boundary(restate):
    results = restate(
        properties=[*BASE["properties"], "r,CA,ON,1000"],
        accounts=["e,p,electricity,tenant", "f,q,electricity", "g,r,electricity", "h,q,electricity"],
        bills=BASE["bills"] + yearly("g", 3) + yearly("h", 4),
    )
    assert causes(results) == {"scope": 365 * (3 + 4 - 1)}
    assert causes(results, column="market_tco2e") == {"scope": 365 * (3 + 4 - 1) - 0.5 * 4 * 184}


def test_factors_and_method_are_kept_apart(restate):
    factors = ["electricity,ON,2018,3,kWh", "electricity,ON,2019,2,kWh"]
    results = restate({"factor_method": '"annual"'}, factors=factors)
    assert causes(results) == {"factors": 1095, "method": 1095}
    assert causes(results, 2019) == {"factors": 1095}


def test_switching_estimates_on_is_a_change_of_method(restate):
    bills = [*yearly("e", 1), "f,2018-01-01,2018-11-30,668000,kWh", *yearly("f", 2, [2019])]
    results = restate({"estimate": "true"}, published_rows={"bills": bills}, bills=bills)
    assert causes(results) == {"method": 62}


def test_a_corrected_opening_date_and_a_contract_are_data_and_too_small_to_warn_of(restate):
    results = restate(
        properties=["p,CA,ON,1000,,,2018-01-11", "q,CA,ON,1000"], recs=["c,q,2018-07-01,,,0.55,,true"]
    )
    assert causes(results) == {"data": -10}
    assert causes(results, column="market_tco2e") == {"data": -10 - 0.05 * 2 * 184}
    assert warning(results) == "[]"


def test_publishing_again_adds_a_version_and_clears_the_restatement(restate, publish):
    results = restate(bills=yearly("e", 2) + yearly("f", 2))
    assert publish(results, 2019) == 2
    results = results.again("restatements")
    assert results.value("select count(*) from restatements") == 0
    frozen = (
        "select version, location_tco2e from published_inventory where year = 2018 and entity_id = 'manager'"
    )
    assert dict(results.rows(frozen)) == pytest.approx({1: 1095, 2: 1460})
    product, settings = results.rows("select product_version, settings_json from published_years")[0]
    assert (product, json.loads(settings)["window_years"]) == (__version__, 2)
    assert results.rows("select kgco2e_per_unit, source_row from published_factors where version = 1") == [
        (1, 2)
    ]
    with pytest.raises(UserError, match=r"2017 has no inventory .* It has 2019"):
        publish(results, 2017)


def test_causes_that_do_not_add_up_stop_the_run(restate, monkeypatch):
    spoil(monkeypatch, "audit/share_changes", "new_share", 0.99)
    with pytest.raises(GateError, match="causes_add_up"):
        restate(bills=yearly("e", 2) + yearly("f", 2))


def test_the_causes_add_up_when_everything_changes_at_once(build, publish):
    then, now = oracle.Case(5, 2020, "latest", properties=6), oracle.Case(6, 2021, "annual", properties=7)
    results = build(then.files(), "inventory")
    publish(results, 2020)
    write(results.engine.portfolio.folder, now.files())
    results = results.again("restatements")
    before, after = oracle.inventory(then), oracle.inventory(now)
    market = ("scope1_tco2e", "scope2_market_tco2e", "scope3_market_tco2e")
    query = (
        "select entity_id, year, sum(market_tco2e) from restatements where reporting_year = 2021 group by all"
    )
    changes = results.rows(query)
    assert len(changes) == 16
    for entity, year, change in changes:
        assert change == pytest.approx(
            sum(after[entity, year][name] - before[entity, year][name] for name in market)
        )
