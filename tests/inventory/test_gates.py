"""Each conservation gate, with the query that it guards made faulty."""

import pytest

from ghg_assets.pipeline.gates import GateError
from tests.inventory.cases import ROWS, built, portfolio, rebuild, spoil

FILES = portfolio(
    accounts=[*ROWS["accounts"], "s,p,electricity,,e"],
    bills=[*ROWS["bills"], "s,2019-01-01,2019-12-31,500,kWh"],
)


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return built(tmp_path_factory, FILES, "inventory")


@pytest.mark.parametrize(
    ("table", "query", "column", "gate"),
    [
        ("consumption", "consumption/consumption", "quantity", "quantities_conserved"),
        ("account_emissions", "inventory/net_use", "quantity", "submeters_conserve_use"),
        ("inventory", "inventory/emissions", "market_tco2e", "totals_equal_parts"),
        ("inventory", "inventory/property_amounts", "scope2_location", "totals_equal_parts"),
    ],
)
def test_a_lost_millionth_stops_the_run(sound, monkeypatch, table, query, column, gate):
    spoil(monkeypatch, query, column, 0.999999)
    with pytest.raises(GateError, match=gate):
        rebuild(sound, table)
