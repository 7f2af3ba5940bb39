import io
from datetime import datetime

import openpyxl
import polars as pl
import pytest

from tests.report.portfolios import FORMULA, MARKUP, awkward_portfolio, page, words


def workbook(results):
    return openpyxl.load_workbook(io.BytesIO(results.output("report.xlsx").read_bytes()))


def records(sheet, header_row=1):
    titles, *rows = sheet.iter_rows(min_row=header_row)
    return [{title.value: cell for title, cell in zip(titles, row, strict=True)} for row in rows]


@pytest.fixture(scope="module")
def book(awkward):
    return workbook(awkward)


def test_cells_are_typed_under_headers_with_units(book):
    latest = records(book["Inventory"])[1]
    assert (latest["Entity ID"].value, latest["Year"].value) == ("manager", 2020)
    assert latest["Location-based emissions (tCO₂e)"].value == pytest.approx(46.3)
    assert latest["Location-based estimated share (%)"].number_format == "0.0%"
    assert records(book["Unfilled gaps"])[0]["Start date"].value == datetime(2020, 10, 1)


def test_each_result_has_filters_frozen_panes_and_a_line_in_the_contents(book):
    listed = {row["Sheet"].value: row["Rows"].value for row in records(book["Contents"], header_row=2)}
    assert list(listed) == book.sheetnames[1:-1]
    assert "Restatements" not in listed
    for name, count in listed.items():
        assert book[name].max_row == count + 1
        assert book[name].freeze_panes == "B2"
        assert book[name].auto_filter.ref == book[name].dimensions


def test_users_text_stays_text(book):
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {FORMULA, MARKUP} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]


def test_a_withheld_month_has_no_figures(book):
    months = {row["Month"].value.month: row for row in records(book["Fund index"])}
    assert months[1]["Net return (%)"].value == pytest.approx(0.1)
    assert months[2]["Withheld reason"].value
    assert months[2]["Net return (%)"].value is months[3]["Net level (start = 100)"].value is None


def test_past_its_limits_a_list_says_where_the_rest_is(build):
    results = build(awkward_portfolio("max_sheet_rows = 3\nlist_rows = 2\nclient_reports = false"))
    sheet = workbook(results)["Properties"]
    assert "Only the first 3 of 4 rows" in sheet["A1"].value
    assert "tables/properties.parquet" in sheet["A1"].value
    assert len(records(sheet, header_row=2)) == 3
    assert pl.read_parquet(results.output("tables/properties.parquet"))[
        "location_tco2e"
    ].sum() == pytest.approx(46.3)
    assert "Showing 2 of 4. The rest are in the sheet “Properties”" in words(page(results), "properties")
    assert not results.rows("from output_files where output_file like 'clients/%'")
