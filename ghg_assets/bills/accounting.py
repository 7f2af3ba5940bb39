"""Account for every row read, and stop a run that refuses too many."""

import polars as pl

from ghg_assets.pipeline.context import Context
from ghg_assets.tables.bills import BILL_FILES, REJECTED_BILLS


def too_many_rejected(ctx: Context) -> pl.DataFrame:
    """Above the limit, every faulty row, led by one example of each reason and how often it occurs."""
    faults = ctx.read(REJECTED_BILLS).filter("is_fault", pl.col("row_count") > 0)
    rejected, read = int(faults["row_count"].sum()), int(ctx.read(BILL_FILES)["rows_read"].sum())
    limit = ctx.settings.max_rejected_share
    if not rejected or rejected / read <= limit:
        return faults.clear()
    alike, nth, message = pl.col("alike"), pl.col("nth"), pl.col("message")
    examples = (
        faults.sort("source_file", "source_row")
        .with_columns(is_repeat=~message.is_first_distinct())
        .with_columns(
            alike=pl.col("row_count").sum().over("reason"), nth=pl.int_range(pl.len()).over("reason")
        )
        .sort("is_repeat", nth, -alike, "reason")
    )
    count = pl.when(nth == 0).then(pl.format(" [{}: {} row(s)]", "reason", alike)).otherwise(pl.lit(""))
    share = f" In all {rejected:,} of {read:,} rows are rejected: {rejected / read:.1%}, against {limit:.1%}."
    overall = pl.when(pl.int_range(pl.len()) == 0).then(pl.lit(share)).otherwise(pl.lit(""))
    return examples.select("source_file", "source_row", "reason", message=message + count + overall)


def note_outcome(ctx: Context) -> None:
    reasons = (
        ctx.read(REJECTED_BILLS, "reason", "row_count").group_by("reason").agg(pl.col("row_count").sum())
    )
    if reasons.height:
        counts = reasons.sort("row_count", "reason", descending=[True, False]).rows()
        listed = ", ".join(f"{count:,} {reason}" for reason, count in counts)
        ctx.note(f"Bill rows left out: {listed}. `rejected_rows` gives the file, row and cause of each.")
