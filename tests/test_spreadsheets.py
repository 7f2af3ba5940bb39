from datetime import date, datetime

import openpyxl
import polars as pl

from ghg_assets.spreadsheets import Worksheet, write_workbook

TEXTS = ["=1+1", "007", "https://example.com", "<r>A & B</r>", "{=A1}"]


def test_cells_are_typed_and_text_stays_text(tmp_path):
    rows = pl.DataFrame({"name": TEXTS}).with_columns(
        blank=None, share=0.25, day=date(2023, 1, 31), flag=True, gap=pl.Series([None, 1, 2, 3, 4])
    )
    sheets = [Worksheet("a", rows, {"share": "Share (%)"}, {"share": "0%"}, 1), Worksheet("b", rows.clear())]
    write_workbook(tmp_path / "book.xlsx", sheets)
    full, empty = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert [(cell.value, cell.data_type) for cell in full["A"][1:]] == [(text, "s") for text in TEXTS]
    assert [cell.value for cell in full[2]] == ["=1+1", None, 0.25, datetime(2023, 1, 31), True, None]
    assert (full["C1"].value, full["C2"].number_format) == ("Share (%)", "0%")
    assert (full.freeze_panes, full.auto_filter.ref, empty.max_row) == ("B2", "A1:F6", 1)


def test_the_same_rows_give_the_same_bytes(tmp_path):
    for name in "ab":
        write_workbook(tmp_path / name, [Worksheet("a", pl.DataFrame({"x": [1]}))])
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert openpyxl.load_workbook((tmp_path / "a").open("rb")).properties.created.year == 2000
