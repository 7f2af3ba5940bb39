import pytest

from ghg_assets.demo import funds
from ghg_assets.demo.buildings import make_world


@pytest.mark.parametrize("properties", [1, 40])
def test_the_demo_publishes_an_index_and_shows_every_status(build, tmp_path, properties):
    funds.write(tmp_path, make_world(properties, 1))
    results = build(tmp_path, "fund_releases", "fund_warnings")
    assert results.value("select count(distinct status) from fund_eligibility") == 5
    assert results.value("select count(distinct change) from fund_composition") == 4
    assert results.value("select count(withheld_reason) from fund_index") == 0
    assert results.value("select count(cure_cad) from fund_warnings where exclusion_quarter is not null") == 2
    assert results.value("select sum(failed_rows) from check_results") == 0
