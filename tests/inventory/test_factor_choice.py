import pytest

from ghg_assets.errors import InputError
from ghg_assets.shipped import reference
from ghg_assets.tables.shared import UTILITY_UNITS
from tests.inventory.cases import built, portfolio

OLD_SET = {"factor_set": '"nir-egrid-2016"'}
BOTH = {
    "properties": ["p,CA,ON", "q,US,CA,,,,,,CAMX"],
    "accounts": ["e,p,electricity", "g,p,natural_gas", "f,q,electricity", "h,q,natural_gas"],
}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Accounts are named after their property and utility. `sold` is not held in the reporting year."""
    places = ["on,CA,ON", "qc,CA,QC", "ca,US,CA,,,,,,CAMX", "wa,US,WA,,,,,,NWPP", "sold,CA,BC,,,2018-12-31"]
    accounts = [
        f"{name}-{utility},{name},{utility}"
        for name in ("on", "qc", "ca", "wa")
        for utility in ("electricity", "natural_gas", "water")
    ]
    accounts += ["w,sold,hot_water", "v,sold,hot_water,,,sefc neu", "plant,on,steam,,,Acme", "st,on,steam"]
    files = portfolio(
        OLD_SET,
        properties=places,
        accounts=accounts,
        bills=[f"{name},2019-01-01,2019-12-31,1000,kWh" for name in ("on-electricity", "w", "v")],
        factors=[
            *(
                "natural_gas,Canada,2030,50,GJ",
                "natural_gas,US,2019,5,m3",
                "natural_gas,California,2019,4,m3",
            ),
            *("water,US,2019,3,m3", "water,CAMX,2010,1,m3", "electricity,camx,2015,100,MWh,residual"),
            *(
                "electricity,ON,2021,1,kWh",
                "electricity,ON,2022,2,kWh",
                "electricity,ON,2019,0,kWh,,Nordwind",
            ),
            "steam,ON,2010,0.5,lb,location,Acme",
        ],
    )
    return built(tmp_path_factory, files, "inventory")


def chosen(results, *accounts, basis="location"):
    factors = dict(results.rows(f"select account_id, {basis}_kgco2e_per_unit from applied_factors"))
    return pytest.approx([factors[account] for account in accounts])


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


def test_own_rows_replace_the_shipped_series_but_a_residual_mix_leaves_it(town):
    gas = 50 * 1026 * 1055.05585e-9 / 0.3048**3
    accounts = ("qc-electricity", "on-natural_gas", "ca-electricity")
    assert chosen(town, *accounts) == [0.0013, gas, 0.2404]
    assert chosen(town, *accounts, basis="market") == [0.0013, gas, 0.1]


def test_the_narrowest_of_a_portfolios_regions_wins(town):
    assert chosen(town, "ca-water", "wa-water", "on-water") == [1, 3, 0.0459]
    assert chosen(town, "ca-natural_gas", "wa-natural_gas") == [4, 5]


def test_a_district_plants_factor_serves_only_its_own_accounts(town):
    assert chosen(town, "plant", "st", "v") == [0.5, 0.0738, 0.07]


def test_a_bare_ca_is_refused_only_where_it_could_mean_both(build):
    files = portfolio(properties=["p,US,CA"], factors=["electricity,CA,2019,7,kWh"])
    assert build(files, "factors").value("select country from factors where origin = 'portfolio'") == "US"
    with pytest.raises(InputError, match="Canada or California"):
        build(portfolio(factors=["electricity,CA,2019,7,kWh"], **BOTH), "factors")


def test_a_factor_that_no_figure_needs_may_be_missing(town):
    assert chosen(town, "w") == [None]


def test_a_missing_factor_is_named_and_a_us_property_asked_for_its_subregion(build):
    files = portfolio(
        OLD_SET,
        properties=["p,CA,BC", "blank,US,NY", "wrong,US,NY,,,,,,NYC"],
        accounts=["w,p,hot_water", "e,blank,electricity", "f,wrong,electricity"],
        bills=[f"{name},2019-01-01,2019-12-31,1000,kWh" for name in "wef"],
    )
    with pytest.raises(
        InputError, match=r"accounts.csv, row 2: .* hot_water in BC for 2019, .*'w' needs"
    ) as stop:
        build(files, "inventory")
    for name in ("blank", "wrong"):
        assert f"Give property '{name}' its eGRID subregion" in str(stop.value)


def test_assumptions_are_noted(town):
    assert chosen(town, "on-electricity") == [1]
    for remark in ("oldest was used for electricity in ON (2021)", "no residual mix", "supplier 'Nordwind'"):
        assert remark in notes(town)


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
