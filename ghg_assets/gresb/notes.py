"""Notes on input that is accepted but may not be what was meant."""

import polars as pl

from ghg_assets.pipeline.context import Context
from ghg_assets.shipped import reference
from ghg_assets.wording import some_of


def note_rows(ctx: Context, rows: pl.DataFrame, doubt: str) -> None:
    if rows.height:
        file, row = rows.select("source_file", "source_row").sort(pl.all()).row(0)
        ctx.note(f"{file}: {rows.height:,} row(s), the first being row {row}, {doubt}.")


def note_unknown_types(ctx: Context, codes: pl.Series) -> None:
    known = reference("gresb/property_types")["property_type_code"]
    if unknown := some_of(set(codes.unique()) - set(known)):
        ctx.note(
            f"GRESB's list has no property type {unknown}. Each is aggregated on its own, "
            "and tested for outliers as 'Other'. The codes are in reference_data/gresb/property_types.csv."
        )
