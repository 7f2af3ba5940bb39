"""Turn a feed's instants, in seconds since 1970 UTC, into the local days that they belong to."""

import polars as pl

HOUR, DAY = 3600, 86400
# The day on which the clocks go forward.
SHORTEST_DAY = 23 * HOUR
# Wherever Canada and the US change their clocks, they do so at the same local time as this zone.
# The rules that files carry are often garbled.
MODEL_ZONE, MODEL_OFFSET = "America/New_York", -5 * HOUR
NO_DST_RULE = "FFFFFFFF"
# From Newfoundland in summer to Hawaii.
HOURS_BEHIND_UTC = (2.5, 10)


def with_local_days(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """Add `start_date` and `end_date` (the day after the last), and say where the zone was assumed."""
    start, is_short = pl.col("start"), pl.col("duration") < SHORTEST_DAY
    unzoned = pl.col("tz_offset").is_null()
    # Without a zone, take the first reading to begin at local midnight, if that is anywhere near.
    first = start.filter(is_short).min().over("account_id")
    behind = first % DAY
    plausible = (behind / HOUR).is_between(*HOURS_BEHIND_UTC)
    assumed = pl.when(plausible).then(-behind - HOUR * _is_summer(first - behind).cast(pl.Int64)).otherwise(0)
    notes = []
    if rows.select((unzoned & is_short).any()).item():
        notes.append(
            "it gives no time zone, so days were counted from its first reading's midnight, or in UTC"
        )
    rows = rows.with_columns(
        tz_offset=pl.col("tz_offset").fill_null(assumed),
        dst_offset=pl.when(unzoned & plausible).then(HOUR).otherwise("dst_offset").fill_null(0),
    )
    # A period of days runs between the nearest midnights: many utilities stamp dates as midnight UTC.
    begins = (_local(start) + pl.when(is_short).then(0).otherwise(DAY // 2)) // DAY
    ends = pl.max_horizontal((_local(start + pl.col("duration")) + DAY // 2) // DAY, begins + 1)
    return rows.with_columns(
        start_date=begins.cast(pl.Date),
        end_date=pl.when(is_short).then(begins + 1).otherwise(ends).cast(pl.Date),
    ), notes


def _local(instant: pl.Expr) -> pl.Expr:
    standard = instant + pl.col("tz_offset")
    return standard + pl.col("dst_offset") * _is_summer(standard).cast(pl.Int64)


def _is_summer(standard_time: pl.Expr) -> pl.Expr:
    there = pl.from_epoch(standard_time - MODEL_OFFSET).dt.replace_time_zone("UTC")
    return there.dt.convert_time_zone(MODEL_ZONE).dt.dst_offset().dt.total_seconds() > 0
