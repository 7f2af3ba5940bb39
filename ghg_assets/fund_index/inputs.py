"""The rules between the rows of the four fund files."""

import polars as pl

from ghg_assets.feeds.rules import refuse, refuse_repeats, refuse_reversed, refuse_unknown
from ghg_assets.feeds.values.dates import quarter_label
from ghg_assets.pipeline.context import Context
from ghg_assets.tables.funds import FUND_QUARTERS, FUNDS
from ghg_assets.wording import some_of

MONTH_FORMAT = "%Y-%m"
IS_QUARTER_END = pl.col("month").dt.month() % 3 == 0


def refine_funds(ctx: Context, rows: pl.DataFrame) -> pl.DataFrame:
    if rows.is_empty():
        ctx.note("No fund index: it needs funds.csv, fund_quarters.csv, fund_months.csv and fund_flows.csv.")
    refuse(
        rows,
        pl.col("withdrawn_on") < pl.col("applied_on"),
        "fund {fund_id} withdrew on {withdrawn_on}, before it applied on {applied_on}",
        "Correct the dates. An application after a withdrawal goes in reapplied_on.",
    )
    refuse(
        rows,
        pl.col("reapplied_on").is_not_null() & pl.col("withdrawn_on").is_null(),
        "fund {fund_id} has a reapplied_on but no withdrawn_on",
        "Give both, or neither: an excluded fund is tested for re-entry without applying.",
    )
    refuse_reversed(rows, "withdrawn_on", "reapplied_on")
    return rows


def refine_quarters(ctx: Context, rows: pl.DataFrame) -> pl.DataFrame:
    _refuse_unknown_funds(ctx, rows)
    refuse(
        rows,
        pl.col("cash") > pl.col("gav"),
        "fund {fund_id} has cash of {cash:,.2f} in {quarter}, above its GAV of {gav:,.2f}",
        "GAV includes cash. Correct one of the two.",
    )
    refuse(
        rows,
        quarter_label(pl.col("externally_appraised_on")) > pl.col("quarter"),
        "fund {fund_id} gives an external appraisal on {externally_appraised_on}, after the end of {quarter}",
        "Give the latest appraisal up to the quarter's last day.",
    )
    return rows


def refine_months(ctx: Context, rows: pl.DataFrame) -> pl.DataFrame:
    if rows.is_empty():
        return rows
    _refuse_unknown_funds(ctx, rows)
    refuse_repeats(rows, ("fund_id", "month"))
    missing = _missing_navs(ctx, rows)
    refuse(
        _gaps(missing.filter(~pl.col("is_skipped"))),
        pl.lit(True),
        "fund {fund_id} has no NAV for {missing}",
        "Add the NAV. If the fund values only at quarter ends, set its valuation to quarterly in funds.csv; "
        "if it gave none that quarter, set nav_reported to false in fund_quarters.csv.",
    )
    if missing.height:
        gaps = some_of(f"{row['fund_id']} in {row['missing']}" for row in _gaps(missing).rows(named=True))
        ctx.note(f"No NAV in a quarter that the fund skipped, so no return then or just after: {gaps}.")
    return rows


def refine_flows(ctx: Context, rows: pl.DataFrame) -> pl.DataFrame:
    _refuse_unknown_funds(ctx, rows)
    return rows


def quarterly_valuers(ctx: Context, months: pl.DataFrame) -> pl.DataFrame:
    """The funds that say they value quarterly, or that give NAVs at quarter ends only."""
    # The first NAV may be the launch's, in any month.
    is_later_nav = pl.col("nav").is_not_null() & (pl.col("month") > pl.col("month").min())
    return (
        months.group_by("fund_id")
        .agg(looks_quarterly=is_later_nav.any() & IS_QUARTER_END.filter(is_later_nav).all())
        .join(ctx.read(FUNDS, "fund_id", "valuation"), on="fund_id")
        .filter((pl.col("valuation") == "quarterly").fill_null(pl.col("looks_quarterly")))
        .select("fund_id")
    )


def _refuse_unknown_funds(ctx: Context, rows: pl.DataFrame) -> None:
    refuse_unknown(rows, "fund_id", ctx.read(FUNDS, "fund_id").to_series(), "funds.csv")


def _missing_navs(ctx: Context, rows: pl.DataFrame) -> pl.DataFrame:
    """One row per month that lacks its NAV, placed at its own blank row or else at the row after it."""
    due = _months_due(rows, quarterly_valuers(ctx, rows))
    due = due.join(rows, on=["fund_id", "month"], how="left").sort("fund_id", "month")
    missing = due.with_columns(
        pl.col("source_file", "source_row").backward_fill().over("fund_id"),
        gap=pl.col("nav").is_not_null().cum_sum(),
    ).filter(pl.col("nav").is_null() & pl.col("is_due"))
    return _with_skipped(missing, ctx.read(FUND_QUARTERS, "fund_id", "quarter", "nav_reported"))


def _gaps(missing: pl.DataFrame) -> pl.DataFrame:
    first, last = (end.dt.strftime(MONTH_FORMAT) for end in (pl.col("month").min(), pl.col("month").max()))
    return (
        missing.sort("fund_id", "month")
        .group_by("fund_id", "gap")
        .agg(
            pl.col("source_file", "source_row").first(),
            missing=pl.when(pl.len() == 1).then(first).otherwise(pl.format("{} to {}", first, last)),
        )
    )


def _months_due(rows: pl.DataFrame, quarterly: pl.DataFrame) -> pl.DataFrame:
    """Each month from a fund's first row to its last, and whether it must have a NAV."""
    is_quarterly = pl.col("fund_id").is_in(quarterly["fund_id"].implode())
    return (
        rows.group_by("fund_id")
        .agg(first=pl.col("month").min(), last=pl.col("month").max())
        .with_columns(month=pl.date_ranges("first", "last", "1mo"))
        .explode("month")
        .select("fund_id", "month", is_due=~is_quarterly | IS_QUARTER_END)
    )


def _with_skipped(missing: pl.DataFrame, quarters: pl.DataFrame) -> pl.DataFrame:
    """Mark the quarters that the fund is known to have skipped: the review deals with those."""
    starts = quarters.group_by("fund_id").agg(first_quarter=pl.col("quarter").min())
    # A quarter that no fund has reported yet is not one that this fund skipped.
    under_review = pl.col("quarter").is_between("first_quarter", pl.lit(quarters["quarter"].max(), pl.String))
    return (
        missing.with_columns(quarter=quarter_label(pl.col("month")))
        .join(quarters, on=["fund_id", "quarter"], how="left")
        .join(starts, on="fund_id", how="left")
        .with_columns(is_skipped=under_review.fill_null(False) & ~pl.col("nav_reported").fill_null(False))
    )
