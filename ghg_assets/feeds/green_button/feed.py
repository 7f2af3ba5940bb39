"""A Green Button file as bill rows."""

import polars as pl

from ghg_assets.feeds.bills.rows import NOT_FAULTS, Feed, bill_rows
from ghg_assets.feeds.green_button.document import not_green_button, read_document
from ghg_assets.feeds.green_button.intervals import interval_bills, without_repeats
from ghg_assets.feeds.green_button.links import Links
from ghg_assets.feeds.green_button.local_time import with_local_days
from ghg_assets.feeds.green_button.records import records
from ghg_assets.feeds.green_button.summaries import summary_bills
from ghg_assets.portfolio import InputFile
from ghg_assets.settings.reading import ReadingSettings

# Hides the noise from spreading a reading over its days and adding them up again.
SIGNIFICANT_DIGITS = 12


def read_green_button(file: InputFile, reading: ReadingSettings) -> Feed:
    """A row's `source_row` is the line of its summary, or of the first reading that it adds up."""
    document = read_document(file, reading)
    links = Links(document.entries)
    if not links.has("UsagePoint") and document.readings.is_empty():
        raise not_green_button(file)
    read, notes = with_local_days(records(document, links))
    usable, is_summary = pl.col("reason").is_null(), pl.col("is_summary")
    intervals = without_repeats(read.filter(usable & ~is_summary))
    imports = intervals.filter(usable & (pl.col("direction") != "reverse"))
    summaries, summary_notes = summary_bills(read.filter(usable & is_summary), imports)
    parts = (
        summaries,
        interval_bills(intervals.filter(usable), summaries).with_columns(is_tally=True),
        *(_set_aside(part.filter(~usable)) for part in (read, intervals)),
    )
    rows = pl.concat(map(bill_rows, parts)).with_columns(
        pl.col("quantity", "cost").round_sig_figs(SIGNIFICANT_DIGITS), end_included=False
    )
    notes += summary_notes
    if rows.filter(usable).is_empty():
        why = rows["message"].drop_nulls().unique().sort().to_list() or ["It has no readings or summaries."]
        notes.append(f"it holds no bills. {' '.join(why).removesuffix('.')}")
    rows = rows.sort("account_id", "start_date", "source_row", "quantity", "reason")
    return Feed("Green Button", rows, read.height, notes=[f"{file.name}: {note}." for note in notes])


def _set_aside(rows: pl.DataFrame) -> pl.DataFrame:
    """A faulty reading keeps its own line. Sound ones, which can be a whole channel, are listed together."""
    own_line = pl.when(~pl.col("reason").is_in(NOT_FAULTS)).then(pl.int_range(pl.len()))
    return rows.group_by("account_id", "utility", "unit", "reason", "message", line=own_line).agg(
        pl.col("source_row", "start_date").min(), pl.col("end_date").max(), row_count=pl.len()
    )
