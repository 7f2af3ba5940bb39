"""What every weather layout is read into: one row per report, with what became of it."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from ghg_assets.feeds.body import Body
from ghg_assets.feeds.headers import Titles
from ghg_assets.feeds.values.cells import parse
from ghg_assets.settings.reading import ReadingSettings
from ghg_assets.tables.model import Column
from ghg_assets.tables.shared import LATITUDE, LONGITUDE, STATION_ID
from ghg_assets.tables.weather import TEMPERATURE_C

FATES = ("used", "missing", "flagged", "unreadable")
STATION_NAME = Column("station_name", "text", "The publisher's name for the station.", nullable=True)
TIME = Column(
    "time", "timestamp", "When the temperature was taken: ISO 8601, in UTC unless it has an offset."
)
PLACE = (STATION_NAME, LATITUDE.optional(), LONGITUDE.optional())
# Its range is checked once it is in Celsius.
TEMPERATURE = TEMPERATURE_C.but(nullable=True, minimum=None, maximum=None)
# How stations and spreadsheets write "no reading".
NO_READING = r"^(?i:M|MM|ND|\*|missing|[-+]?9{3,5}([.,][09]+)?|-99([.,][09]+)?)$"


@dataclass(frozen=True)
class Reports:
    """`rows` has station_id, PLACE, time, is_local_time, temperature_c, source_row, layout and fate.

    An unreadable row also has its `cause` and `mend`.
    """

    rows: pl.DataFrame
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Layout:
    """A table is in this layout if it has a title for each of `required`. `titles` maps our names to its."""

    required: tuple[str, ...]
    titles: Titles
    read: Callable[[Body, ReadingSettings], Reports]
    # Part of a required title, as a pattern. It saves a search for the header where there can be none.
    sign: str = ""

    @property
    def columns(self) -> tuple[Column, ...]:
        kinds = {column.name: column for column in (TIME, *PLACE)}
        return tuple(
            kinds.get(name, Column(name, "text", "")).but(nullable=name not in self.required)
            for name in dict.fromkeys((*self.required, *self.titles))
        )


def typed_reports(
    body: Body,
    reading: ReadingSettings,
    layout: str,
    *,
    is_local_time: bool = False,
    is_fahrenheit: bool = False,
    flagged: pl.Expr | None = None,
) -> Reports:
    """Type a body's text, and judge each row. `flagged` finds those that the publisher doubts."""
    temperature = pl.col("temperature_c")
    text = body.rows.with_columns(flagged=pl.lit(False) if flagged is None else flagged.fill_null(False))
    text = text.with_columns(
        pl.when(~temperature.str.contains(NO_READING) & ~pl.col("flagged")).then(temperature)
    )
    typed = parse(body.with_rows(text), (STATION_ID, TIME, TEMPERATURE, *PLACE), reading)
    faults = typed.faults.unique("source_row", keep="first").select("source_row", "cause", "mend")
    rows = typed.rows.with_columns(text["flagged"]).join(faults, "source_row", "left", maintain_order="left")
    if is_fahrenheit:
        rows = rows.with_columns(((temperature - 32) / 1.8).round(2))
    return Reports(judged(rows.with_columns(layout=pl.lit(layout), is_local_time=is_local_time)), typed.notes)


def judged(rows: pl.DataFrame) -> pl.DataFrame:
    """Add `fate` to typed rows that have `flagged`, `cause` and `mend`."""
    temperature = pl.col("temperature_c")
    impossible = ~temperature.is_between(TEMPERATURE_C.minimum, TEMPERATURE_C.maximum)
    return rows.with_columns(
        cause=pl.coalesce(
            "cause",
            pl.when(impossible).then(pl.format("{} °C is not a possible air temperature", temperature)),
        ),
        mend=pl.coalesce(
            "mend", pl.when(impossible).then(pl.lit("Give degrees Celsius, or leave it blank."))
        ),
    ).select(
        *("station_id", *(column.name for column in PLACE), "time", "is_local_time", "temperature_c"),
        *("source_file", "source_row", "layout", "cause", "mend"),
        fate=pl.when(pl.col("cause").is_not_null())
        .then(pl.lit("unreadable"))
        .when("flagged")
        .then(pl.lit("flagged"))
        .when(temperature.is_null())
        .then(pl.lit("missing"))
        .otherwise(pl.lit("used")),
    )
