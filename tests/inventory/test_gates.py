"""Each conservation gate, with the query that it guards made faulty."""

import pytest

from ghg_assets.pipeline.gates import GateError
from tests.inventory.cases import ROWS, portfolio, spoil

FILES = portfolio(
    accounts=[*ROWS["accounts"], "s,p,electricity,,e"],
    bills=[*ROWS["bills"], "s,2019-01-01,2019-12-31,500,kWh"],
)


@pytest.mark.parametrize(
    ("query", "column", "gate"),
    [
        ("consumption/consumption", "quantity", "quantities_conserved"),
        ("inventory/net_use", "quantity", "submeters_conserve_use"),
        ("inventory/emissions", "market_tco2e", "totals_equal_parts"),
        ("inventory/property_amounts", "scope2_location", "totals_equal_parts"),
    ],
)
def test_a_lost_millionth_stops_the_run(build, monkeypatch, query, column, gate):
    spoil(monkeypatch, query, column, 0.999999)
    with pytest.raises(GateError, match=gate):
        build(FILES, "inventory")
