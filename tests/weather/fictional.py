"""Fictional weather and bills whose truth is known, computed hour by hour apart from the product."""

from datetime import date, datetime, timedelta

import numpy as np
import polars as pl

FIRST_DAY, END_DAY = date(2016, 1, 1), date(2019, 1, 1)
HOURS = np.arange((END_DAY - FIRST_DAY).days * 24)
_SPELLS = np.random.default_rng(4).normal(0, 3, len(HOURS) // 240 + 1).repeat(240)[: len(HOURS)]
TEMPERATURES = np.round(
    11 - 15 * np.cos((HOURS / 24 - 20) / 365.25 * 2 * np.pi) - 4 * np.cos(HOURS / 24 * 2 * np.pi) + _SPELLS, 1
)
PROPERTY = "property_id,country,region,latitude,longitude\nP,CA,ON,43.7,-79.4\n"
STATION = "station_id,latitude,longitude,utc_offset_hours\nS,43.7,-79.5,0\n"


def weather_csv(station="S", first=FIRST_DAY, end=END_DAY):
    times = pl.datetime_range(datetime(2016, 1, 1), datetime(2018, 12, 31, 23), "1h", eager=True)
    rows = pl.DataFrame({"time": times, "temperature_c": TEMPERATURES}).with_columns(
        station_id=pl.lit(station)
    )
    return rows.filter(pl.col("time").is_between(first, end, "left")).write_csv(
        datetime_format="%Y-%m-%dT%H:%M"
    )


def use(start, end, base=100, heating=0, cooling=0):
    """With balance points of 14 and 19 °C."""
    felt = TEMPERATURES[(start - FIRST_DAY).days * 24 : (end - FIRST_DAY).days * 24]
    return (
        base * (end - start).days + heating * (14 - felt).clip(0).sum() + cooling * (felt - 19).clip(0).sum()
    )


def months(first, last, skip=()):
    """(start, end) of each month from "2016-01" to "2018-12", both included."""
    starts = pl.date_range(
        date.fromisoformat(f"{first}-01"), date.fromisoformat(f"{last}-01"), "1mo", eager=True
    )
    periods = zip(starts, starts.dt.offset_by("1mo"), strict=True)
    return [(start, end) for start, end in periods if f"{start:%Y-%m}" not in skip]


def bills_csv(accounts, unit="kWh"):
    """From {account: (periods, quantity(start, end))}."""
    lines = [
        f"{account},{start},{end - timedelta(days=1)},{quantity(start, end):.6f},{unit}\n"
        for account, (periods, quantity) in accounts.items()
        for start, end in periods
    ]
    return "account_id,start_date,end_date,quantity,unit\n" + "".join(lines)


def portfolio(accounts, /, weather=False, settings="", **files):
    """Electricity accounts at one property, reporting 2016 to 2018. A keyword adds or replaces NAME.csv."""
    return {
        "portfolio.toml": f'reporting_year = 2018\nwindow_years = 3\nend_dates = "inclusive"\n{settings}',
        "properties.csv": PROPERTY,
        "accounts.csv": "account_id,property_id,utility\n"
        + "".join(f"{name},P,electricity\n" for name in accounts),
        "bills/bills.csv": bills_csv(accounts),
        **({"stations.csv": STATION, "weather/hourly.csv": weather_csv()} if weather else {}),
        **{f"{name}.csv": text for name, text in files.items()},
    }
