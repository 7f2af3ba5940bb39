"""Read a Parquet file as text, with its column names as row 1."""

import io

import polars as pl
from polars.exceptions import PanicException, PolarsError

from ghg_assets.feeds.formats.files import check_unpacked, refusal
from ghg_assets.feeds.formats.grid import Sheet, cell
from ghg_assets.feeds.values.numbers import number_text
from ghg_assets.portfolio import InputFile
from ghg_assets.settings.reading import ReadingSettings

# What a cell takes in memory at the least, however well it packs.
CELL_BYTES = 8


def read_parquet(file: InputFile, data: bytes, reading: ReadingSettings) -> Sheet:
    import pyarrow
    import pyarrow.parquet

    try:
        facts = pyarrow.parquet.read_metadata(io.BytesIO(data))
        stored = sum(facts.row_group(group).total_byte_size for group in range(facts.num_row_groups))
        size = max(stored, facts.num_rows * facts.num_columns * CELL_BYTES)
        # Parquet packs a constant column into nothing, so only the size is limited, not the ratio.
        check_unpacked(file, reading, size, size)
        frame = pl.read_parquet(data)
        cells = [pl.Series(cell(at), [column.name]).append(_text(column)) for at, column in enumerate(frame)]
    except (pyarrow.ArrowException, PolarsError, PanicException, OSError, ValueError) as error:
        raise refusal(file, "the Parquet file is damaged or cut short", "Copy or export it again.") from error
    numeric = [
        pl.repeat(True, frame.height + 1, eager=True).alias(cell(at))
        for at, column in enumerate(frame)
        if column.dtype.is_numeric()
    ]
    return Sheet(file.name, pl.DataFrame(cells), numeric=pl.DataFrame(numeric))


def _text(column: pl.Series) -> pl.Series:
    if column.dtype.is_float():
        return number_text(column.fill_nan(None))
    if column.dtype.is_nested() or column.dtype == pl.Duration:
        return column.is_null().replace_strict(
            {False: f"({column.dtype})", True: None}, return_dtype=pl.String
        )
    return column.cast(pl.String)
