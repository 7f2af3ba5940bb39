"""Load weather/ into `weather_readings`, and account for every row in `weather_files`."""

from pathlib import Path

import polars as pl

from ghg_assets.errors import PROBLEMS_SHOWN, InputError, Problem
from ghg_assets.feeds.parse_cache import parsed_folders, scan
from ghg_assets.feeds.register import filled_files
from ghg_assets.feeds.weather import plain
from ghg_assets.feeds.weather.recognise import read_weather_file
from ghg_assets.feeds.weather.reports import FATES, PLACE
from ghg_assets.pipeline.context import Context
from ghg_assets.pipeline.step import Built, Source, Step, sql_check
from ghg_assets.portfolio import InputFile
from ghg_assets.settings import Settings
from ghg_assets.tables.weather import WEATHER_FILES, WEATHER_READINGS

SOURCE = Source("weather/", "Hourly temperatures, in these columns or a publisher's own.", plain.COLUMNS)
PLACE_NAMES = [column.name for column in PLACE]
POSITIONS = pl.Schema({"station_id": pl.String} | {column.name: column.dtype for column in PLACE})
# NOAA's datasets name a US station in four ways, each ending in its WBAN number.
WBAN = r"^(?:[A-Z\d]\d{5}-?|USW000|WBAN:)(\d{5})$"
NO_WBAN = "99999"
NO_STATION = "(blank)"
FILES_PER_BATCH = 50


def _build(ctx: Context) -> Built:
    parsed = _parsed_files(ctx)
    if not parsed:
        ctx.note(
            "There is no weather. Add hourly files to weather/, or fetch them with `ghg-assets weather`."
        )
        return
    for note in _load(parsed, "notes")["note"]:
        ctx.note(note)
    files = _placed(_load(parsed, "files"), _load(parsed, "positions"))
    station_id = pl.col("station_id").replace(_aliases(ctx, files))
    for first in range(0, len(parsed), FILES_PER_BATCH):
        readings = _load(parsed[first : first + FILES_PER_BATCH], "readings")
        yield WEATHER_READINGS, readings.with_columns(station_id)
    yield WEATHER_FILES, _per_station(files.with_columns(station_id)).with_columns(utc_offset_hours=None)


def _parsed_files(ctx: Context) -> list[Path]:
    settings = ctx.settings
    bearing = [settings.reading.model_dump(), settings.max_rejected_share]
    return parsed_folders(
        filled_files(ctx, SOURCE),
        ctx.cache("weather"),
        lambda file: bearing,
        lambda file: _parse(file, settings),
    )


def _load(folders: list[Path], part: str) -> pl.DataFrame:
    return scan(folders, part).collect()


def _parse(file: InputFile, settings: Settings) -> dict[str, pl.DataFrame]:
    found = read_weather_file(file, settings.reading)
    readings, files, notes = WEATHER_READINGS.empty(), WEATHER_FILES.empty(), found.notes
    if any(rows.height for rows in found.reports):
        rows = pl.concat(found.reports, how="vertical_relaxed")
        notes += _unreadable(rows, settings.max_rejected_share)
        readings = WEATHER_READINGS.conform(rows.filter(fate="used"))
        counts = {f"rows_{fate}": pl.col("fate") == fate for fate in FATES}
        counted = rows.with_columns(pl.col("station_id").fill_null(NO_STATION), rows_read=1, **counts)
        files = WEATHER_FILES.conform(_per_station(counted).with_columns(utc_offset_hours=None))
    if readings.is_empty() and not found.positions:
        notes.append(f"{file.name} holds no usable temperature.")
    return {
        "readings": readings,
        "files": files,
        "positions": pl.concat([pl.DataFrame(schema=POSITIONS), *found.positions]),
        "notes": pl.DataFrame({"note": notes}, schema={"note": pl.String}),
    }


def _unreadable(rows: pl.DataFrame, most_share: float) -> list[str]:
    """A few bad rows are missing hours. Many mean that the file is not what it seems."""
    bad = rows.filter(fate="unreadable").select("source_file", "source_row", "cause", "mend")
    problems = [Problem(*row) for row in bad.head(PROBLEMS_SHOWN).iter_rows()]
    if bad.height > most_share * rows.height:
        raise InputError(problems, total=bad.height)
    left_out = "The row was" if bad.height == 1 else f"It and {bad.height - 1:,} more unreadable rows were"
    return [f"{problem} {left_out} left out." for problem in problems[:1]]


def _per_station(rows: pl.DataFrame) -> pl.DataFrame:
    """A station that has moved is where its last row says."""
    return rows.group_by("source_file", "station_id", maintain_order=True).agg(
        pl.col("layout", *PLACE_NAMES).drop_nulls().last(), pl.col("^rows_.*$").sum()
    )


def _placed(files: pl.DataFrame, positions: pl.DataFrame) -> pl.DataFrame:
    """Fill in from the ISD station list what a file does not say of its station."""
    number = pl.col("station_id").str.replace("-", "").alias("number")
    listed = positions.with_columns(number).unique("number", keep="last")
    return (
        files.with_columns(number)
        .join(listed, "number", "left", maintain_order="left")
        .with_columns(pl.coalesce(name, f"{name}_right") for name in PLACE_NAMES)
    )


def _aliases(ctx: Context, files: pl.DataFrame) -> dict[str, str]:
    """One id for a station that NOAA's datasets name differently, so that its years make one record."""
    stations = (
        files.filter(pl.col("layout") != "plain")
        .group_by(wban=pl.col("station_id").str.extract(WBAN))
        .agg(pl.col("station_id").unique().sort())
        .filter(pl.col("wban") != NO_WBAN, pl.col("station_id").list.len() > 1)
        .sort("wban")
    )
    aliases = {other: kept for kept, *others in stations["station_id"].to_list() for other in others}
    for other, kept in aliases.items():
        ctx.note(f"Weather station {other} has the WBAN number of {kept}, and was read as that station.")
    return aliases


STEP = Step(
    WEATHER_READINGS.name,
    "weather",
    (WEATHER_READINGS, WEATHER_FILES),
    _build,
    sources=(SOURCE,),
    checks=(
        sql_check(
            WEATHER_FILES,
            "weather/weather_rows_accounted_for",
            "Each row of a weather file is in `weather_readings`, or is missing, flagged or unreadable.",
        ),
    ),
)
