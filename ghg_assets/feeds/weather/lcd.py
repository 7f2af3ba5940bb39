"""NOAA's Local Climatological Data, which keeps local standard time."""

import polars as pl

from ghg_assets.feeds.body import Body
from ghg_assets.feeds.weather.reports import Layout, Reports, typed_reports
from ghg_assets.settings.reading import ReadingSettings

# Station pressure is about 30 in inches of mercury, and about 1,000 in hectopascals.
MOST_INCHES_OF_MERCURY = 40
GHCN_ID = r"^[A-Z]{2}[A-Z0-9]{9}$"


def _read(body: Body, reading: ReadingSettings) -> Reports:
    title = body.header.titles[body.header.positions["temperature_c"]].upper()
    is_old = title.endswith(("TEMPC", "TEMPF"))
    return typed_reports(
        body,
        reading,
        "lcd_old" if is_old else "lcd",
        is_local_time=True,
        is_fahrenheit=title.endswith("F") if is_old else _is_imperial(body.rows),
        flagged=pl.col("temperature_c").str.ends_with("s"),
    )


def _is_imperial(rows: pl.DataFrame) -> bool:
    """Fahrenheit and Celsius files share their titles. Pressure tells them apart, or else the station id."""
    if "pressure" in rows:
        pressure = rows["pressure"].str.extract(r"^(\d+)").cast(pl.Float64).median()
        if isinstance(pressure, float):
            return pressure <= MOST_INCHES_OF_MERCURY
    # Version 2, which is metric, names stations as GHCN does.
    return not rows["station_id"].str.contains(GHCN_ID).any()


LAYOUT = Layout(
    ("station_id", "time", "temperature_c"),
    {
        "station_id": "STATION",
        "time": "DATE",
        "temperature_c": ("HOURLYDRYBULBTEMPC", "HOURLYDRYBULBTEMPF", "HourlyDryBulbTemperature"),
        "station_name": ("NAME", "STATION_NAME"),
        "latitude": "LATITUDE",
        "longitude": "LONGITUDE",
        "pressure": "HourlyStationPressure",
    },
    _read,
    sign="bulb",
)
