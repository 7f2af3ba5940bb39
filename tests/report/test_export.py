import csv

import duckdb
import polars as pl
import pytest
from click.testing import CliRunner

from ghg_assets.cli import main
from ghg_assets.report.export import export_table
from ghg_assets.warehouse.store import Store
from tests.report.portfolios import FORMULA, MARKUP

FORMULAS = [FORMULA, "+1", "-1", "@SUM(A1)", "\t=1", "  =1"]
HARMLESS = [MARKUP, "a=1", "007", 'say "hi",\nthen go']


def export(*args):
    return CliRunner().invoke(main, ["export", *map(str, args)])


def test_csv_disarms_formulas_and_parquet_keeps_text_as_it_is(tmp_path):
    store = Store(duckdb.connect())
    store.query("create table t as select unnest($texts) as name, -1.5 as tco2e", texts=FORMULAS + HARMLESS)
    export_table(store, "t", tmp_path / "t.csv", "csv")
    export_table(store, "t", tmp_path / "t.parquet", "parquet")
    with (tmp_path / "t.csv").open(encoding="utf-8", newline="") as stream:
        found = {row["name"]: row["tco2e"] for row in csv.DictReader(stream)}
    assert found == dict.fromkeys([f"'{text}" for text in FORMULAS] + HARMLESS, "-1.5")
    assert set(pl.read_parquet(tmp_path / "t.parquet")["name"]) == {*FORMULAS, *HARMLESS}


def test_a_table_goes_to_the_results_folder_or_to_a_named_file(published, tmp_path):
    assert "Wrote 2 row(s)" in export(published, "inventory").output
    assert pl.read_csv(published / "out/exports/inventory.csv")["location_tco2e"].to_list() == pytest.approx(
        [6, 6]
    )
    assert export(published, "bills", tmp_path / "it's" / "bills.parquet").exit_code == 0
    assert pl.read_parquet(tmp_path / "it's" / "bills.parquet")["quantity"].sum() == 24_000


def test_mistakes_are_explained(published, tmp_path):
    for args, status, said in (
        ((published, "inventry"), 1, "Did you mean inventory"),
        ((published, "bills", published / "bills" / "more.csv"), 1, "among the inputs"),
        ((published, "bills", tmp_path / "bills.xlsx"), 2, "must end in .csv or .parquet"),
        ((published, "bills", tmp_path / "bills.csv", "--format", "parquet"), 2, "must end in .parquet"),
        ((published, "bills", "--out", tmp_path / "elsewhere"), 1, "Run `ghg-assets run` first"),
    ):
        done = export(*args)
        assert (done.exit_code, said in done.output) == (status, True), done.output
