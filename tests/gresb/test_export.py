"""The export workbook loads back to the same result."""

import openpyxl
import pytest
from polars.testing import assert_frame_equal

from ghg_assets.demo.portfolio import write_demo
from tests.gresb.portfolios import given, office

TABLES = ("figures", "coverage", "like_for_like", "intensity", "outliers", "exclusions")


def assert_loads_back(build, first, settings=""):
    workbook = first.output("gresb_assets.xlsx").read_bytes()
    second = build(
        given(settings=settings) | {"gresb_assets.xlsx": workbook}, "gresb_coverage", "gresb_export"
    )
    for name in TABLES:
        query = f"from gresb_{name} order by all"
        assert_frame_equal(first.frame(query), second.frame(query), rel_tol=1e-9)
    return second


def cells(results):
    with results.output("gresb_assets.xlsx").open("rb") as stream:
        header, row = openpyxl.load_workbook(stream).active.iter_rows()
    return {title.value: cell for title, cell in zip(header, row, strict=True) if cell.value is not None}


def test_the_demo_loads_back(build, tmp_path):
    write_demo(tmp_path, properties=12)
    (tmp_path / "gresb_explanations.csv").unlink()
    assert_loads_back(build, build(tmp_path, "gresb_coverage", "gresb_export"))


@pytest.mark.parametrize("unit", ["m2", "ft2"])
def test_given_fields_and_text_survive(build, unit):
    settings = f'[gresb]\narea_unit = "{unit}"'
    fields = {"name": "=1+1", "city": "<b>A & B</b>", "was_abs_haz": 1.5, "was_abs_nhaz": 8, "was_pcov": 70}
    fields |= {"en_emr_amr": True, "construction_year": 1987, "ghg_abs_s2_mb_w": 4.25, "ownership": 35}
    first = build(given(office("007", **fields), settings=settings), "gresb_coverage", "gresb_export")
    for results in (first, assert_loads_back(build, first, settings)):
        found = cells(results)
        assert {name: found[name].value for name in fields} == pytest.approx(fields)
        assert (found["partners_id"].value, found["name"].data_type) == ("007", "s")
        assert found["size"].value == pytest.approx(1000)


def test_a_large_export_is_left_to_the_command(build):
    results = build(given(office(), settings="[gresb]\nexport_max_rows = 0"), "gresb_export")
    assert results.value("select count(*) from output_files") == 0
    assert results.value("select count(*) from notes where message like '%ghg-assets gresb DIR%'") == 1
