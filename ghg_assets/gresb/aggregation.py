"""The handbook's formulas 1 to 17, with what they leave out and what is abnormal."""

import polars as pl

from ghg_assets.gresb.asset_rules import AssetYear, apply_rules
from ghg_assets.gresb.exclusions import exclusions
from ghg_assets.gresb.outliers import EXPLAINED, EXPLANATIONS, find_outliers
from ghg_assets.pipeline.context import Context
from ghg_assets.pipeline.step import Built, Step
from ghg_assets.tables.gresb import (
    GRESB_ASSET_RESULTS,
    GRESB_COVERAGE,
    GRESB_EXCLUSIONS,
    GRESB_INTENSITY,
    GRESB_LIKE_FOR_LIKE,
    GRESB_OUTLIERS,
)
from ghg_assets.tables.gresb_data import GRESB_ASSETS, GRESB_FIGURES

_UNREAD = ("name", "state_province", "other_fields", "origin", "source_file", "source_row")


def _groups(ctx: Context, results: AssetYear, outliers: pl.DataFrame) -> pl.DataFrame:
    removed = outliers.filter(~pl.col("is_scored"))
    period_id = pl.col("period_id")
    controls = results.controls.with_columns(
        loses_coverage=period_id.is_in(removed.filter(measure="intensity")["period_id"].implode()),
        loses_change=period_id.is_in(removed["period_id"].implode()),
    )
    groups = ctx.sql("gresb/groups", periods=results.periods.filter("is_counted"), controls=controls)
    # Sums depend on the order of their rows in the last digit, and a mean of ones can come out above one.
    return groups.with_columns(
        pl.col("^.*(_coverage|availability|change)$").round(12),
        pl.col("weight_m2").round(6),
        pl.col("score_weight").clip(upper_bound=1),
    )


def _build(ctx: Context) -> Built:
    assets = ctx.read(GRESB_ASSETS, *(name for name in GRESB_ASSETS.schema if name not in _UNREAD))
    if ctx.year not in assets["year"]:
        return
    figures = ctx.read(GRESB_FIGURES, *(name for name in GRESB_FIGURES.schema if name != "kind"))
    results = apply_rules(assets, figures, ctx.year)
    outliers = find_outliers(ctx, results.wholes)
    groups = _groups(ctx, results, outliers)
    yield GRESB_ASSET_RESULTS, results.controls
    yield GRESB_EXCLUSIONS, exclusions(results, assets)
    yield GRESB_OUTLIERS, outliers
    yield GRESB_COVERAGE, groups.filter(pl.col("assets") > 0)
    yield GRESB_LIKE_FOR_LIKE, groups.with_columns(assets="compared_assets")
    yield GRESB_INTENSITY, ctx.sql("gresb/gresb_intensity", wholes=results.wholes)


STEP = Step(
    "gresb_aggregation",
    "gresb",
    (
        GRESB_ASSET_RESULTS,
        GRESB_EXCLUSIONS,
        GRESB_OUTLIERS,
        GRESB_COVERAGE,
        GRESB_LIKE_FOR_LIKE,
        GRESB_INTENSITY,
    ),
    _build,
    reads=(GRESB_ASSETS.years(before=1), GRESB_FIGURES.years(before=1)),
    sources=(EXPLANATIONS,),
    checks=(EXPLAINED,),
)
