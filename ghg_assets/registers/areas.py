"""An area may be given in either unit, and is held in both."""

import polars as pl

from ghg_assets.feeds.rules import refuse
from ghg_assets.tables.shared import M2_PER_FT2

# Two areas that differ by less than this share, or by less than 1 m2, differ only by rounding.
ROUNDING = 0.01


def with_both_areas(rows: pl.DataFrame) -> pl.DataFrame:
    ft2, m2 = pl.col("area_ft2"), pl.col("area_m2")
    refuse(
        rows,
        (ft2 * M2_PER_FT2 - m2).abs() > (m2 * ROUNDING).clip(lower_bound=1),
        "area_ft2 {area_ft2:,.0f} and area_m2 {area_m2:,.0f} are not the same area",
        "Give only one of them.",
    )
    return rows.with_columns(ft2.fill_null(m2 / M2_PER_FT2), m2.fill_null(ft2 * M2_PER_FT2))
