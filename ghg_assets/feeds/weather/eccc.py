"""Environment and Climate Change Canada's hourly climate data, in English or French."""

import polars as pl

from ghg_assets.errors import InputError, Problem
from ghg_assets.feeds.body import Body
from ghg_assets.feeds.headers import title_key
from ghg_assets.feeds.weather.reports import Layout, Reports, typed_reports
from ghg_assets.settings.reading import ReadingSettings

# Columns in current files, and labels above the table in older ones.
STATION_TITLES = {
    "station_id": ("Climate ID", "Climate Identifier", "ID climatologique"),
    "station_name": ("Station Name", "Nom de la Station"),
    "latitude": ("Latitude (y)", "Latitude"),
    "longitude": ("Longitude (x)", "Longitude"),
}
TIME_TITLES = (
    *("Date/Time (LST)", "Date/Heure (HNL)", "Date/Time (UTC)", "Date/Heure (UTC)"),
    *("Date/Time", "Date/Heure"),
)


def _read(body: Body, reading: ReadingSettings) -> Reports:
    is_old = "station_id" not in body.rows
    rows = body.rows.with_columns(**_station_above(body)) if is_old else body.rows
    if "station_id" not in rows:
        mend = "Keep the Climate ID column, or the lines above the header, as they were downloaded."
        raise InputError(Problem(body.sheet.source_file, body.header.row, "no station is named", mend))
    # A spreadsheet takes the id for a number.
    rows = rows.with_columns(pl.col("station_id").str.replace(r"[.,]0+$", ""))
    # French files have decimal commas, and no file has thousands.
    numbers = [name for name in ("temperature_c", "latitude", "longitude") if name in rows]
    rows = rows.with_columns(pl.col(numbers).str.replace(",", ".", literal=True))
    rows = rows.with_columns(pl.when(pl.col("flag").ne_missing("M")).then("temperature_c"))
    return typed_reports(
        body.with_rows(rows),
        reading,
        "eccc_old" if is_old else "eccc",
        is_local_time="UTC" not in body.header.titles[body.header.positions["time"]].upper(),
    )


def _station_above(body: Body) -> dict[str, pl.Expr]:
    labelled = {title_key(row[0]): row[1] for row in body.sheet.top[: body.header.row - 1]}
    return {
        name: pl.lit(labelled[key])
        for name, titles in STATION_TITLES.items()
        for key in map(title_key, titles)
        if labelled.get(key)
    }


LAYOUT = Layout(
    ("time", "temperature_c", "flag"),
    {"time": TIME_TITLES, "temperature_c": "Temp (°C)", "flag": ("Temp Flag", "Temp Indicateur")}
    | STATION_TITLES,
    _read,
    sign="flag|indicateur",
)
