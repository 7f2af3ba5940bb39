"""Write frames as a workbook: typed cells, a frozen header with filters, and text that stays text."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import polars as pl

# Excel's limit, less the header.
MAX_ROWS = 1_048_575
_WIDTHS = (10, 60)
_ROWS_MEASURED = 200
# Fixed, so that the same rows give the same bytes.
_CREATED = datetime(2000, 1, 1)


@dataclass(frozen=True)
class Worksheet:
    """`titles` and `number_formats` (Excel's, such as `0.0%`) are by column name, and optional."""

    name: str
    rows: pl.DataFrame
    titles: Mapping[str, str] = field(default_factory=dict)
    number_formats: Mapping[str, str] = field(default_factory=dict)
    frozen_columns: int = 0
    # A line above the header, for what a reader must know before using the rows.
    notice: str | None = None

    @property
    def header_row(self) -> int:
        return 1 if self.notice else 0


def write_workbook(path: Path, sheets: Iterable[Worksheet]) -> None:
    """Rows are streamed to the file. A sheet may have `MAX_ROWS` at most."""
    import xlsxwriter

    options = {"constant_memory": True, "nan_inf_to_errors": True, "use_zip64": True}
    with path.open("wb") as stream, xlsxwriter.Workbook(stream, options) as workbook:
        workbook.set_properties({"created": _CREATED})
        for sheet in sheets:
            if sheet.header_row + sheet.rows.height > MAX_ROWS:
                raise ValueError(f"Sheet {sheet.name} has {sheet.rows.height:,} rows, more than Excel holds.")
            page = workbook.add_worksheet(sheet.name)
            _write_header(workbook, page, sheet)
            _write_rows(workbook, page, sheet)


def _write_header(workbook: Any, page: Any, sheet: Worksheet) -> None:
    style = workbook.add_format({"bold": True, "bg_color": "#E8EEF2", "bottom": 1})
    write = _text_writer(workbook, page)
    if sheet.notice:
        write(0, 0, sheet.notice, workbook.add_format({"bold": True, "font_color": "#9A3412"}))
    for position, column in enumerate(sheet.rows.head(_ROWS_MEASURED)):
        title = sheet.titles.get(column.name, column.name)
        texts = (column.clear() if column.dtype.is_float() else column).cast(pl.String).drop_nulls()
        # The filter button covers about three characters.
        width = max(len(title) + 3, _WIDTHS[0], *map(len, texts)) + 1
        page.set_column(position, position, min(width, _WIDTHS[1]))
        write(sheet.header_row, position, title, style)
    page.freeze_panes(sheet.header_row + 1, sheet.frozen_columns)
    page.autofilter(sheet.header_row, 0, sheet.header_row + sheet.rows.height, sheet.rows.width - 1)


def _write_rows(workbook: Any, page: Any, sheet: Worksheet) -> None:
    filled = [column for column in sheet.rows if column.null_count() < len(column)]
    writers = [
        (sheet.rows.get_column_index(column.name), *_writer(workbook, page, column, sheet))
        for column in filled
    ]
    for number, row in enumerate(pl.DataFrame(filled).iter_rows(), start=sheet.header_row + 1):
        for value, (position, write, style) in zip(row, writers, strict=True):
            if value is not None:
                write(number, position, value, style)


def _writer(workbook: Any, page: Any, column: pl.Series, sheet: Worksheet) -> tuple[Callable[..., Any], Any]:
    if column.dtype == pl.Boolean:
        return page.write_boolean, None
    if column.dtype.is_numeric():
        write, usual = page.write_number, "General"
    elif column.dtype.is_temporal():
        write, usual = page.write_datetime, "yyyy-mm-dd" if column.dtype == pl.Date else "yyyy-mm-dd hh:mm:ss"
    else:
        # Formatted as text, so that editing the cell does not turn it into a number or a formula either.
        write, usual = _text_writer(workbook, page), "@"
    return write, workbook.add_format({"num_format": sheet.number_formats.get(column.name, usual)})


def _text_writer(workbook: Any, page: Any) -> Callable[[int, int, str, Any], None]:
    plain = workbook.add_format()

    def write(row: int, position: int, text: str, style: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take it for its own markup, and write it unescaped.
            page.write_rich_string(row, position, text[0], plain, text[1:], style)
        else:
            page.write_string(row, position, text, style)

    return write
