import pytest

from ghg_assets.errors import InputError
from ghg_assets.shipped import reference
from ghg_assets.tables.shared import UTILITY_UNITS
from tests.inventory.cases import portfolio

OLD_SET = {"factor_set": '"nir-egrid-2016"'}
BOTH = {
    "properties": ["p,CA,ON", "q,US,CA,,,,,,CAMX"],
    "accounts": ["e,p,electricity", "g,p,natural_gas", "f,q,electricity", "h,q,natural_gas"],
}


def chosen(results, basis="location"):
    return pytest.approx(
        dict(results.rows(f"select account_id, {basis}_kgco2e_per_unit from applied_factors"))
    )


def notes(results):
    return " ".join(message for (message,) in results.rows("select message from notes"))


def test_the_default_set_serves_every_utility_everywhere(build):
    regions = reference("regions").filter(country="CA")["region"]
    grids = reference("factors/current").filter(country="US", utility="electricity")["region"].unique()
    assert (len(regions), len(grids)) == (13, 27)
    files = portfolio(
        properties=[f"{name},CA,{name}" for name in regions]
        + [f"{name},US,NY,,,,,,{name}" for name in grids],
        accounts=[
            f"{name}-{utility},{name},{utility}" for name in [*regions, *grids] for utility in UTILITY_UNITS
        ],
        bills=[],
        factors=[],
    )
    results = build(files, "applied_factors")
    assert results.rows("select count(*), count(location_factor_id) from applied_factors") == [(520, 520)]


def test_own_rows_replace_the_shipped_series_but_a_residual_mix_leaves_it(build):
    factors = ["natural_gas,Canada,2030,50,GJ", "electricity,camx,2015,100,MWh,residual"]
    results = build(portfolio(OLD_SET, factors=factors, **BOTH), "applied_factors")
    gas = 50 * 1026 * 1055.05585e-9 / 0.3048**3
    assert chosen(results) == {"e": 0.036, "g": gas, "f": 0.2404, "h": 1.9314}
    assert chosen(results, "market") == {"e": 0.036, "g": gas, "f": 0.1, "h": 1.9314}


def test_the_narrowest_of_a_portfolios_regions_wins(build):
    factors = ["electricity,US,2019,3,kWh", "electricity,CAMX,2010,1,kWh", "natural_gas,US,2019,5,m3"]
    factors += ["natural_gas,California,2019,4,m3"]
    results = build(portfolio(OLD_SET, factors=factors, **BOTH), "applied_factors")
    assert chosen(results) == {"e": 0.036, "g": 1.8994, "f": 1, "h": 4}


def test_a_bare_ca_is_refused_only_where_it_could_mean_both(build):
    assert chosen(build(portfolio(factors=["electricity,CA,2019,7,kWh"]), "applied_factors")) == {"e": 7}
    with pytest.raises(InputError, match="Canada or California"):
        build(portfolio(factors=["electricity,CA,2019,7,kWh"], **BOTH), "factors")


def test_a_missing_factor_stops_only_the_figures_that_need_it(build):
    rows = {
        "accounts": ["w,p,hot_water", "v,p,hot_water,,,sefc neu"],
        "bills": ["w,2019-01-01,2019-12-31,1000,kWh", "v,2019-01-01,2019-12-31,1000,kWh"],
    }
    with pytest.raises(InputError, match=r"accounts.csv, row 2: .* hot_water in BC for 2019, .*'w' needs"):
        build(portfolio(OLD_SET, properties=["p,CA,BC"], **rows), "inventory")
    sold = build(portfolio(OLD_SET, properties=["p,CA,BC,,,2018-12-31"], **rows), "inventory")
    assert sold.value("select location_tco2e from inventory") == 0
    assert chosen(sold) == {"w": None, "v": 0.07}


@pytest.mark.parametrize("grid", ["", "NYC"])
def test_a_us_property_is_asked_for_its_subregion(build, grid):
    with pytest.raises(InputError, match="Give property 'p' its eGRID subregion"):
        build(portfolio(properties=[f"p,US,NY,,,,,,{grid}"]), "inventory")


def test_assumptions_are_noted(build):
    factors = [
        "electricity,ON,2021,1,kWh",
        "electricity,ON,2022,2,kWh",
        "electricity,ON,2019,0,kWh,,Nordwind",
    ]
    results = build(portfolio(factors=factors), "inventory")
    assert chosen(results) == {"e": 1}
    for remark in ("oldest was used for electricity in ON (2021)", "no residual mix", "supplier 'Nordwind'"):
        assert remark in notes(results)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["electricity,Ontaryo,2019,1,kWh"], "'Ontaryo' is not an eGRID subregion"),
        (["electricity,ON,2019,1,kg"], "'kg' is not a known unit of electricity"),
        (["electricity,ON,2019,1,kWh,supplier"], "names no supplier"),
        (["electricity,ON,2019,1,kWh,location,Acme"], "serves every supplier"),
        (["steam,ON,2019,1,lb,residual"], "only electricity"),
        (["steam,ON,2019,1,lb", "steam,Ontario,2019,2,lb"], "already in factors.csv, row 2"),
    ],
)
def test_a_faulty_factor_is_refused(build, rows, cause):
    with pytest.raises(InputError, match=f"factors.csv, row .: .*{cause}"):
        build(portfolio(factors=rows), "factors")
