"""The handbook's rules for one asset: its days, its coverage, its weights, and what is like for like."""

import calendar
from dataclasses import dataclass
from datetime import date

import polars as pl

from ghg_assets.gresb.fields import DATA_PERIODS
from ghg_assets.gresb.rules import THRESHOLDS, days_between

_IDS = ("entity_id", "partners_id")
_SUB_SPACE = ("period_id", "control", "space")
_FACTS = ("year", *_IDS, "property_type_code", "country", "size_m2", "ownership_share", "gav_millions")


@dataclass(frozen=True)
class AssetYear:
    """One year at four grains. A `period_id` stands for an entity, asset and topic.

    `periods` has a row for each. Of those that count, `sub_spaces` has one per control and sub-space,
    `controls` one per control, and `wholes` one for both controls together.
    """

    periods: pl.DataFrame
    sub_spaces: pl.DataFrame
    controls: pl.DataFrame
    wholes: pl.DataFrame


def apply_rules(assets: pl.DataFrame, figures: pl.DataFrame, year: int) -> AssetYear:
    """`assets` and `figures` hold the year and the one before."""
    periods = _periods(assets, year)
    sub_spaces = _sub_spaces(figures, periods, year)
    controls = _controls(sub_spaces, periods)
    wholes = _wholes(controls, periods, year)
    controls = controls.join(
        wholes.select("period_id", "reported_share", "asset_intensity"), on="period_id", how="left"
    )
    return AssetYear(periods, sub_spaces, controls, wholes)


def _total(value: pl.Expr) -> pl.Expr:
    """A sum that is blank, not zero, when all its values are."""
    return pl.when(value.count() > 0).then(value.sum())


def _days(year: int, *periods: str) -> pl.Expr:
    """The days of the year within all these periods. Both ends count, and a blank end is open."""
    first = pl.max_horizontal(pl.lit(date(year, 1, 1)), *(f"{period}_from" for period in periods))
    last = pl.min_horizontal(pl.lit(date(year, 12, 31)), *(f"{period}_to" for period in periods))
    return days_between(first, last).clip(0)


def _is_dated(period: str) -> pl.Expr:
    return pl.coalesce(f"{period}_from", f"{period}_to").is_not_null()


def _with_days(assets: pl.DataFrame, year: int) -> pl.DataFrame:
    """One row per asset of the year and topic."""
    has_works = ((pl.col("ncmr_status") != "Standing Investment") | _is_dated("ncmr")) & (
        _days(year, "ncmr") > 0
    )
    landlord = pl.max_horizontal(pl.sum_horizontal("common_m2", "tenant_landlord_m2"), "shared_m2")
    tenant = pl.col("tenant_tenant_m2").fill_null(0)
    rows = assets.filter(year=year).select(
        *_FACTS,
        *((_days(year, period) * _is_dated(period)).alias(topic) for topic, period in DATA_PERIODS.items()),
        has_works=has_works,
        standing_days=_days(year, "ownership") - _days(year, "ownership", "ncmr") * has_works,
        # Formulas 3 and 6.
        tenant_share=(tenant / (landlord + tenant)).fill_nan(None),
    )
    others = [name for name in rows.columns if name not in DATA_PERIODS]
    return rows.unpivot(list(DATA_PERIODS), index=others, variable_name="topic", value_name="data_days")


def _periods(assets: pl.DataFrame, year: int) -> pl.DataFrame:
    last_year = _with_days(assets, year - 1).select(
        *_IDS, "topic", last_year_days="data_days", last_year_works="has_works"
    )
    return (
        _with_days(assets, year)
        .join(last_year, on=[*_IDS, "topic"], how="left")
        .with_columns(
            period_days=pl.max_horizontal("standing_days", "data_days"),
            is_counted=(pl.col("standing_days") > 0) & (pl.col("size_m2").fill_null(0) > 0),
        )
        .with_row_index("period_id")
    )


def _unlike_reason() -> pl.Expr:
    """The first test of like-for-like that a sub-space fails. Outdoor use has no areas to test."""
    coverage, last_coverage = pl.col("coverage"), pl.col("last_year_coverage")
    tests = {
        "no_last_year": pl.col("last_year_days").is_null(),
        "works": pl.col("has_works") | pl.col("last_year_works"),
        "short_data": pl.min_horizontal("data_days", "last_year_days") <= THRESHOLDS["like_for_like_days"],
        "no_coverage": (pl.col("space") != "outdoor") & ((coverage == 0) | (last_coverage.fill_null(0) == 0)),
        "coverage_changed": (coverage - last_coverage).abs().round(12)
        > THRESHOLDS["like_for_like_coverage_shift"],
        "no_use_last_year": pl.col("last_year_amount").fill_null(0) == 0,
    }
    return pl.coalesce(pl.when(failed).then(pl.lit(reason)) for reason, failed in tests.items())


def _sub_spaces(figures: pl.DataFrame, periods: pl.DataFrame, year: int) -> pl.DataFrame:
    """Formulas 1 and 5, over all energy types together."""
    totals = (
        figures.join(periods.filter("is_counted").select("period_id", *_IDS, "topic"), on=[*_IDS, "topic"])
        .group_by("year", *_SUB_SPACE)
        .agg(
            pl.col("space_m2").max(),
            amount=_total(pl.col("amount")),
            coverage=(pl.col("covered_m2").sum() / pl.col("maximum_m2").sum()).fill_nan(None),
        )
    )
    last_year = totals.filter(year=year - 1).select(
        *_SUB_SPACE, last_year_amount="amount", last_year_coverage="coverage"
    )
    days = periods.select("period_id", "data_days", "last_year_days", "has_works", "last_year_works")
    return (
        totals.filter(year=year)
        .join(last_year, on=_SUB_SPACE, how="full", coalesce=True)
        # Last year's outdoor use counts even where this year has none.
        .filter(pl.col("year").is_not_null() | (pl.col("space") == "outdoor"))
        .join(days, on="period_id")
        .select(*_SUB_SPACE, "space_m2", "amount", "last_year_amount", "coverage", reason=_unlike_reason())
    )


def _controls(sub_spaces: pl.DataFrame, periods: pl.DataFrame) -> pl.DataFrame:
    """Formulas 2, 8, 10 and 13. A sub-space that is not like for like counts as zero and keeps its weight."""
    is_like = pl.col("reason").is_null()
    covered = pl.col("coverage") * pl.col("space_m2")
    control_share = (
        pl.when("is_whole")
        .then(1.0)
        .when(control="tenant")
        .then("tenant_share")
        .otherwise(1 - pl.col("tenant_share"))
    )
    time_coverage = pl.col("data_days") / pl.col("period_days")
    return (
        sub_spaces.with_columns(
            is_whole=pl.col("space") == "whole_building",
            area_coverage=covered,
            availability=covered * is_like,
            compared_amount=pl.when(is_like).then(pl.col("amount").fill_null(0)),
            last_year_amount=pl.when(is_like).then("last_year_amount"),
        )
        .group_by("period_id", "control")
        .agg(
            pl.col("is_whole").any(),
            pl.col("space_m2", "area_coverage", "availability").sum(),
            *(_total(pl.col(name)).alias(name) for name in ("amount", "compared_amount", "last_year_amount")),
            lowest_coverage=pl.col("coverage").min(),
        )
        .join(periods, on="period_id")
        .with_columns(
            (pl.col("area_coverage", "availability") / pl.col("space_m2")).fill_nan(None).clip(0, 1),
            control_share=pl.when(pl.col("space_m2") > 0).then(control_share),
        )
        .with_columns(
            weight_m2=pl.col("size_m2") * pl.col("ownership_share") * pl.col("control_share"),
            time_coverage=time_coverage,
            area_time_coverage=pl.col("area_coverage") * time_coverage,
            change=pl.col("compared_amount") / pl.col("last_year_amount") - 1,
        )
    )


def _wholes(controls: pl.DataFrame, periods: pl.DataFrame, year: int) -> pl.DataFrame:
    """The intensity and change of each asset and topic that has any indoor figure."""
    year_days = 365 + calendar.isleap(year)
    # Amounts of GHG and waste are in tonnes, and their intensities in kg.
    scale = pl.when(pl.col("topic").is_in(["ghg", "waste"])).then(1000).otherwise(1)
    per_m2 = pl.col("amount") * scale / pl.col("size_m2")
    is_full_year = pl.col("data_days") == year_days
    share_with_data = pl.col("covered_share") / pl.col("reported_share") * pl.col("data_days") / year_days
    return (
        controls.with_columns(covered_share=pl.col("control_share") * pl.col("area_coverage"))
        .group_by("period_id")
        .agg(
            pl.col("lowest_coverage").min(),
            pl.col("covered_share", "compared_amount", "last_year_amount").sum(),
            amount=_total(pl.col("amount")),
            reported_share=pl.col("control_share").sum(),
        )
        .filter(pl.col("reported_share") > 0)
        .join(periods.select("period_id", *_FACTS, "topic", "data_days"), on="period_id")
        .with_columns(
            is_full_year=is_full_year,
            asset_intensity=pl.when(is_full_year, pl.col("lowest_coverage").round(9) == 1).then(per_m2),
            # Scaled up to the whole area and year, so that partial data does not look like low use.
            scaled_intensity=pl.when(share_with_data > 0).then(per_m2 / share_with_data),
            change=(pl.col("compared_amount") / pl.col("last_year_amount") - 1).fill_nan(None),
        )
    )
