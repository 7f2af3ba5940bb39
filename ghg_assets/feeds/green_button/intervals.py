"""Interval readings as bills, for the days that no billing summary covers."""

import polars as pl

from ghg_assets.feeds.bills.rows import reject
from ghg_assets.feeds.green_button.local_time import SHORTEST_DAY

START, END, DAY = pl.col("start_date"), pl.col("end_date"), pl.col("day")
COUNTED = "counted_elsewhere"
UNTIERED = "0/0"
# A reading of more days than this is a bill. Shorter ones are added up by month.
LONGEST_INTERVAL_DAYS = 7


def without_repeats(intervals: pl.DataFrame) -> pl.DataFrame:
    """Mark the readings that others already count: a file may give the same use by hour, day and month."""
    direction, is_untiered = pl.col("direction"), pl.col("tier") == UNTIERED
    same_days = ("account_id", "start_date")
    has_forward = (direction == "forward").any().over(same_days)
    message = "The delivered and received flows are counted instead of the net."
    rows = reject(intervals, (direction == "net") & has_forward, COUNTED, message)
    has_total = is_untiered.any().over(*same_days, "direction")
    rows = reject(rows, ~is_untiered & has_total, COUNTED, "The total is counted instead of its price tiers.")

    # The longest reading first, and of two for one period the later in the file.
    rows = rows.sort("start", "duration", "source_row", descending=[False, True, True])
    series = ("account_id", "direction", "tier", "reason")
    end = pl.col("start") + pl.col("duration")
    rows = rows.with_columns(
        reached=end.cum_max().shift().over(series),
        kept=pl.col("quantity").first().over(*series, "start", "duration", "unit"),
    )
    differs = pl.col("quantity") != pl.col("kept")
    rows = reject(rows, differs, "conflict", "A later reading of the same period has another value.")
    rows = reject(rows, end <= pl.col("reached"), COUNTED, "Another reading covers the same time.")
    overlaps = (pl.col("start") < pl.col("reached")) & (pl.col("duration") < SHORTEST_DAY)
    return reject(rows, overlaps, "conflict", "It overlaps the reading before it.").drop("reached", "kept")


def interval_bills(intervals: pl.DataFrame, summaries: pl.DataFrame) -> pl.DataFrame:
    """Exports come as negative bills, on the same periods as the imports."""
    days = _by_day(intervals)
    billed = (
        summaries.select(
            "account_id", "start_date", "end_date", day=pl.date_ranges(START, END, closed="left")
        )
        .explode("day")
        .unique(["account_id", "day"], keep="last")
    )
    in_summary = days.join(billed, on=["account_id", "day"])
    message = "A billing summary covers the same days, and is counted instead."
    in_summary = reject(in_summary, ~pl.col("is_export"), COUNTED, message)
    rest = _with_periods(days.join(billed, on=["account_id", "day"], how="anti"))
    return (
        pl.concat([in_summary, rest], how="diagonal")
        .sort("day", "source_row")
        .group_by("account_id", "utility", "unit", "is_export", "start_date", "end_date", "reason", "message")
        .agg(
            pl.col("quantity", "row_count").sum(),
            pl.col("source_row").min(),
            pl.col("issued_on").max(),
            cost=pl.when(pl.col("cost").is_not_null().all()).then(pl.col("cost").sum()),
            estimated=pl.col("estimated").mean() > 0.5,
        )
        .filter(pl.col("reason").is_null() | (pl.col("row_count") > 0))
    )


def _by_day(intervals: pl.DataFrame) -> pl.DataFrame:
    """One row per reading and day. A reading is counted as a row on its first day."""
    length, is_export = (END - START).dt.total_days(), pl.col("direction") == "reverse"
    is_bill = length > LONGEST_INTERVAL_DAYS
    quantity = pl.when(is_export).then(-pl.col("quantity").abs()).otherwise("quantity")
    return (
        intervals.select(
            *("account_id", "utility", "unit", "estimated", "source_row", "reason", "message"),
            is_export=is_export,
            quantity=quantity / length,
            cost=pl.col("cost") / length,
            first_day=START,
            bill_start=pl.when(is_bill & ~is_export).then(START),
            # The later of two downloads has the whole of a month that the earlier has only part of.
            issued_on=pl.when(~is_bill).then(END.max().over("account_id")),
            day=pl.date_ranges(START, END, closed="left"),
        )
        .explode("day")
        .with_columns(row_count=(pl.col("first_day") == DAY).cast(pl.Int64))
    )


def _with_periods(days: pl.DataFrame) -> pl.DataFrame:
    """A period is an unbroken run of days within one long reading, or else within one month."""
    calendar = (
        days.group_by("account_id", "day")
        .agg(pl.col("bill_start").max(), has_import=~pl.col("is_export").all())
        .with_columns(label=pl.col("bill_start").fill_null(DAY.dt.month_start()))
        .sort("account_id", "day")
    )
    unbroken = DAY.cast(pl.Int64) - pl.int_range(pl.len())
    run = pl.struct("account_id", "label", "has_import", unbroken, is_bill=pl.col("bill_start").is_not_null())
    periods = calendar.with_columns(run=run.rle_id()).select(
        "account_id",
        "day",
        start_date=DAY.min().over("run"),
        end_date=DAY.max().over("run") + pl.duration(days=1),
    )
    return days.join(periods, on=["account_id", "day"])
