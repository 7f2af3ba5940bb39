"""Read the sheets of an Excel or OpenDocument workbook as text."""

from __future__ import annotations

import io
import zipfile
from typing import TYPE_CHECKING

import polars as pl

from ghg_assets.feeds.files import ZIP, check_unpacked, refusal
from ghg_assets.feeds.grid import Sheet, cell
from ghg_assets.feeds.numbers import number_text
from ghg_assets.portfolio import InputFile
from ghg_assets.settings.reading import ReadingSettings

if TYPE_CHECKING:
    import fastexcel

# Stands for #DIV/0!, #REF! and the like, which must not pass for blanks.
FORMULA_ERROR = "#ERROR!"


def read_workbook(file: InputFile, data: bytes, reading: ReadingSettings) -> list[Sheet]:
    import fastexcel

    try:
        if data.startswith(ZIP):
            _check_archive(file, data, reading)
        book = fastexcel.read_excel(data)
        return [_sheet(file, book, title) for title in book.sheet_names]
    except (fastexcel.FastExcelError, zipfile.BadZipFile) as error:
        cause = "the workbook cannot be opened: it is damaged, cut short or locked with a password"
        raise refusal(file, cause, "Save it again as xlsx, without a password.") from error


def _check_archive(file: InputFile, data: bytes, reading: ReadingSettings) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
    if not any(part.filename.startswith("xl/") or part.filename == "content.xml" for part in parts):
        mend = "Unpack the tables that it holds, and move it out of the portfolio."
        raise refusal(file, "this is a zip archive or a document, not a workbook", mend)
    check_unpacked(file, reading, sum(part.file_size for part in parts), len(data))


def _sheet(file: InputFile, book: fastexcel.ExcelReader, title: str) -> Sheet:
    def load(dtype: fastexcel.DType) -> fastexcel.ExcelSheet:
        return book.load_sheet(title, header_row=None, skip_rows=0, dtypes=dtype)

    sheet = load("string")
    if not sheet.width:
        return Sheet(file.name, pl.DataFrame(), title)
    batch, errors = sheet.to_arrow_with_errors()
    texts = pl.DataFrame(batch).get_columns()
    for error in errors.errors if errors else ():
        row, position = error.offset_position
        texts[position].scatter(row, FORMULA_ERROR)
    # As text a number is rounded, and as a float text is parsed. Only true numbers also load as booleans.
    floats, flags = load("float").to_polars(), load("boolean").to_polars()
    cells, numeric = [], []
    for position, text in enumerate(texts):
        is_number = (flags.to_series(position).is_not_null() & ~text.is_in(["true", "false"])).fill_null(
            False
        )
        if is_number.any():
            text = number_text(floats.to_series(position)).zip_with(is_number, text)
            numeric.append(is_number.alias(cell(position)))
        cells.append(text.str.replace(r"^(\d{4}-\d\d-\d\d) 00:00:00$", "$1").alias(cell(position)))
    hidden = sheet.visible != "visible"
    return Sheet(file.name, pl.DataFrame(cells), title, numeric=pl.DataFrame(numeric), hidden=hidden)
