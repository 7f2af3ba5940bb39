from datetime import date

import pytest

from ghg_assets.errors import InputError
from tests.inventory.cases import ROWS, portfolio

YEAR = "2019-01-01,2019-12-31"


def figures(results, names, where="entity_id = 'manager'"):
    return pytest.approx(results.rows(f"select {names} from inventory where {where}")[0])


def warnings(results):
    return {name for (name,) in results.rows("select check_name from check_results where failed_rows > 0")}


def test_a_bill_is_spread_by_day_into_months_and_years(build):
    results = build(
        portfolio({"window_years": 2}, bills=["e,2019-12-22,2020-03-01,7100,kWh,true"]), "consumption"
    )
    rows = "select month, end_date - start_date, round(quantity, 6), basis from consumption order by month"
    assert results.rows(rows) == [
        (date(2019, 12, 1), 10, 1000, "utility_estimate"),
        (date(2020, 1, 1), 31, 3100, "utility_estimate"),
        (date(2020, 2, 1), 29, 2900, "utility_estimate"),
        (date(2020, 3, 1), 1, 100, "utility_estimate"),
    ]


def test_the_scope_tree_submeters_and_estimated_shares(build):
    accounts = [
        "s,p,electricity,tenant,e",
        "g,p,natural_gas",
        "gs,p,natural_gas,,g",
        "t,p,electricity,tenant",
    ]
    accounts += ["x,p,natural_gas,pass_through", "w,p,waste_to_energy", "r,p,waste_recycled"]
    bills = [f"s,{YEAR},65000,kWh,true", f"g,{YEAR},5000,m3", f"gs,{YEAR},6000,m3", f"t,{YEAR},7000,kWh"]
    bills += [f"x,{YEAR},1000,m3", f"w,{YEAR},10000,kg", f"r,{YEAR},9000,kg"]
    factors = ["natural_gas,ON,2010,2,m3", "waste_landfill,ON,2010,3,kg"]
    files = portfolio(
        accounts=ROWS["accounts"] + accounts, bills=ROWS["bills"] + bills, factors=ROWS["factors"] + factors
    )
    results = build(files, "inventory")
    assert figures(results, "scope1_tco2e, scope2_location_tco2e, scope3_location_tco2e") == (
        0,
        300,
        65 + 10 + 3,
    )
    assert figures(results, "scope2_location_estimated_share, scope3_location_estimated_share") == (
        0,
        65 / 78,
    )
    assert figures(results, "tco2e_per_1000_ft2, location_estimated_share") == (378, 65 / 378)
    assert dict(results.rows("select utility, location_tco2e from tenant_emissions")) == pytest.approx(
        {"electricity": 7, "natural_gas": 2}
    )
    assert results.rows(
        "select account_id, round(capped_quantity) from account_emissions where capped_quantity > 1"
    ) == [("gs", 1000)]
    assert "submeters_within_parents" in warnings(results)


def test_an_export_is_shown_and_takes_nothing_off(build):
    bills = ["e,2019-01-01,2019-06-30,1000,kWh", "e,2019-07-01,2019-12-31,-4000,kWh"]
    results = build(portfolio(bills=bills), "inventory")
    assert results.value("select sum(quantity) from consumption") == pytest.approx(-3000)
    assert results.value("select exported_quantity from account_emissions") == pytest.approx(4000)
    assert figures(results, "location_tco2e, energy_ekwh") == (1, 1000)


def test_a_property_without_an_area_stays_out_of_intensities_only(build):
    files = portfolio(
        properties=["p,CA,ON,1000", "q,CA,ON"],
        accounts=["e,p,electricity", "f,q,electricity"],
        bills=[*ROWS["bills"], f"f,{YEAR},5000,kWh"],
        holdings=["gone,p,0.5,,2018-12-31"],
    )
    results = build(files, "inventory")
    assert figures(results, "energy_ekwh, ekwh_per_ft2") == (370_000, 365)
    assert results.value("select count(*) from notes where message like '%want of an area%'") == 1
    assert results.rows("select location_tco2e, ekwh_per_ft2 from inventory where entity_id = 'gone'") == [
        (0, None)
    ]


def test_use_outside_the_buildings_life_is_left_out_with_a_warning(build):
    results = build(portfolio(properties=["p,CA,ON,1000,,,2019-02-01"]), "inventory", "bill_findings")
    assert figures(results, "location_tco2e") == (334,)
    assert results.value("select count(*) from bill_findings where finding = 'outside_existence'") == 1


def test_an_offset_for_an_unmanaged_year_is_rejected(build):
    files = portfolio(properties=["p,CA,ON,1000,2019-07-01"], offsets=["p,2019,400", "p,2018,5"])
    results = build(files, "inventory", "rejected_rows")
    assert figures(results, "offsets_tco2e, net_location_tco2e") == (400, 184 - 400)
    assert results.rows("select source_file, source_row, reason from rejected_rows") == [
        ("offsets.csv", 3, "no_managed_day")
    ]
    assert "offsets_in_managed_years" in warnings(results)


def test_a_term_ends_the_day_before_its_anniversary(build):
    recs = [
        "a,p,2019-05-12,,2,,1,true",
        "b,p,2020-02-29,,1,,1,true",
        "c,p,2019-01-01,,1.5,1,,true",
        "d,p,2019-01-01,,,1,,true",
    ]
    assert build(portfolio(recs=recs), "recs").rows("select end_date from recs order by contract_id") == [
        (date(2021, 5, 11),),
        (date(2021, 2, 28),),
        (date(2020, 6, 30),),
        (None,),
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,nowhere,2019-01-01,,1,1,,true", "'nowhere' is not in properties.csv"),
        ("a,p,2019-01-01,,1,1,5,true", "both share and mwh"),
        ("a,p,2019-01-01,,1,,,true", "neither share nor mwh"),
        ("a,p,2019-01-01,,,,5,true", "no term"),
        ("a,p,2019-01-01,,0,,5,true", "whole number of months"),
        ("a,p,2019-01-01,2020-01-01,1,,5,true", "ends on 2019-12-31"),
        ("a,p,2019-01-01,2018-01-01,,,5,true", "is before start_date"),
    ],
)
def test_a_faulty_contract_is_refused(build, row, cause):
    with pytest.raises(InputError, match=f"recs.csv, row 2: .*{cause}"):
        build(portfolio(recs=[row]), "recs")
