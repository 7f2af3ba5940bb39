"""The handbook's formulas 1 to 17, with what they leave out and what is abnormal."""

import polars as pl

from ghg_assets.feeds.register import read_register
from ghg_assets.feeds.rules import refuse_repeats
from ghg_assets.gresb.fields import THRESHOLDS
from ghg_assets.pipeline.context import Context
from ghg_assets.pipeline.step import Built, Check, Source, Step
from ghg_assets.shipped import reference
from ghg_assets.tables.gresb import (
    GRESB_ASSET_RESULTS,
    GRESB_COVERAGE,
    GRESB_EXCLUSIONS,
    GRESB_INTENSITY,
    GRESB_LIKE_FOR_LIKE,
    GRESB_OUTLIERS,
)
from ghg_assets.tables.gresb_data import GRESB_ASSETS, GRESB_FIGURES, PARTNERS_ID, TOPIC
from ghg_assets.tables.model import Column
from ghg_assets.tables.shared import YEAR

EXPLANATIONS = Source(
    "gresb_explanations",
    "One row per outlier that has an explanation. It serves every entity that holds the asset.",
    (
        PARTNERS_ID,
        YEAR,
        TOPIC,
        GRESB_OUTLIERS.column("measure"),
        Column("explanation", "text", "Why the value is right."),
        Column("accepted", "boolean", "Whether a reviewer accepts it, which keeps the value in the score."),
    ),
)

REASONS = pl.DataFrame(
    [
        ("no_size", "all", "It has no floor area."),
        ("not_standing", "all", "It was not owned, or was under works, on every day of the year."),
        ("not_reported", "all_but_time", "It has no account or maximum area for this topic."),
        ("no_maximum_area", "all_but_time", "The sub-space has no account or maximum area for this topic."),
        ("no_last_year", "like_for_like", "The entity did not report it last year."),
        ("works", "like_for_like", "It was under works this year or last."),
        ("short_data", "like_for_like", "Its data does not span a full year, this year or last."),
        ("no_coverage", "like_for_like", "None of its area has data, this year or last."),
        ("coverage_changed", "like_for_like", "Its coverage moved by more than a percentage point."),
        ("no_use_last_year", "like_for_like", "Last year's amount is zero or blank."),
        ("part_year", "intensity", "Its data does not span every day of the year."),
        ("part_area", "intensity", "A sub-space is not fully covered."),
    ],
    schema=["reason", "figure", "message"],
    orient="row",
)


def _within_one(rows: pl.DataFrame) -> pl.DataFrame:
    """A weighted mean of ones can come out a rounding error above one."""
    shares = pl.col("^.*(_coverage|availability|score_weight)$")
    return rows.with_columns(pl.when(shares.is_between(1, 1 + 1e-9)).then(1.0).otherwise(shares).name.keep())


def _outliers(ctx: Context, results: pl.DataFrame) -> pl.DataFrame:
    explanations = read_register(ctx, EXPLANATIONS)
    key = ("year", "partners_id", "topic", "measure")
    refuse_repeats(explanations, key)
    outliers = ctx.sql(
        "gresb/gresb_outliers",
        results=results,
        explanations=explanations,
        property_types=reference("gresb/property_types"),
        ranges=reference("gresb/outlier_ranges"),
        **THRESHOLDS,
        **ctx.settings.gresb.model_dump(),
    )
    unused = explanations.filter(pl.col("year") == ctx.year).join(outliers, on=key, how="anti")
    if unused.height:
        file, row = unused.select("source_file", "source_row").sort(pl.all()).row(0)
        ctx.note(
            f"{file}: {unused.height:,} row(s), the first being row {row}, match no outlier of {ctx.year}."
        )
    return outliers


def _build(ctx: Context) -> Built:
    periods = ctx.sql("gresb/periods")
    if periods.is_empty():
        return
    sub_spaces = ctx.sql("gresb/sub_spaces", periods=periods, **THRESHOLDS)
    results = _within_one(ctx.sql("gresb/gresb_asset_results", periods=periods, sub_spaces=sub_spaces))
    outliers = _outliers(ctx, results)
    groups = _within_one(ctx.sql("gresb/groups", periods=periods, results=results, outliers=outliers))
    exclusions = ctx.sql(
        "gresb/gresb_exclusions", periods=periods, sub_spaces=sub_spaces, results=results, messages=REASONS
    )
    yield GRESB_ASSET_RESULTS, results
    yield GRESB_EXCLUSIONS, exclusions
    yield GRESB_OUTLIERS, outliers
    yield GRESB_COVERAGE, groups.filter(pl.col("assets") > 0)
    yield GRESB_LIKE_FOR_LIKE, groups.with_columns(assets="compared_assets")
    yield GRESB_INTENSITY, ctx.sql("gresb/gresb_intensity", results=results)


def _unexplained(ctx: Context) -> pl.DataFrame:
    return ctx.read(GRESB_OUTLIERS).filter(~pl.col("is_scored")).sort(GRESB_OUTLIERS.key)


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
    checks=(
        Check(
            GRESB_OUTLIERS,
            "outliers_explained",
            "An outlier is left out of the indicative score until gresb_explanations.csv has an accepted "
            "explanation of it.",
            _unexplained,
            blocking=False,
        ),
    ),
)
