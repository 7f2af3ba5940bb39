"""From a station's reports to degree hours per local day."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ghg_assets.tables.weather import BALANCE_POINTS_C, HEATING_DEGREE_HOURS
from ghg_assets.weather.rules import rule

Floats = NDArray[np.floating]
Integers = NDArray[np.integer]
# Running totals are whole numbers of the last decimal kept. They are then exact, so new weather for one
# station or year cannot move the results of another by a rounding error and make them stale.
DECIMALS = 4
SCALE = 10**DECIMALS


def station_days(hours: Integers, temperatures: Floats) -> pl.DataFrame:
    """A row for each day with a report, given local hours since 1970. A day short of hours has no degrees."""
    first_day, last_day = hours.min() // 24, hours.max() // 24
    slots = hours - first_day * 24
    size = (last_day - first_day + 1) * 24
    reports = np.bincount(slots, minlength=size)
    with np.errstate(invalid="ignore"):
        reported = np.bincount(slots, temperatures, size) / reports
    present = (reports > 0).reshape(-1, 24).sum(axis=1)
    hourly = _bridged(reported).reshape(-1, 24)[present > 0]
    known = np.isfinite(hourly).sum(axis=1)
    # The mean of the known hours stands for the day, so a missing hour is never zero degrees.
    below = {
        column.name: np.fmax(point - hourly, 0).sum(axis=1) * 24 / known
        for column, point in zip(HEATING_DEGREE_HOURS, BALANCE_POINTS_C, strict=True)
    }
    return pl.DataFrame(
        {
            "day": pl.Series(first_day + np.flatnonzero(present)).cast(pl.Date),
            "hours_present": present[present > 0],
            "hours_bridged": known - present[present > 0],
            "is_usable": known >= rule("least_hours_in_day"),
            "mean_temperature_c": np.nansum(hourly, axis=1) / known,
            **below,
        }
    ).with_columns(pl.col(pl.Float64).round(DECIMALS))


def _bridged(hourly: Floats) -> Floats:
    """Straight lines across the short runs of missing hours."""
    known, missing = np.flatnonzero(np.isfinite(hourly)), np.flatnonzero(np.isnan(hourly))
    missing = missing[(missing > known[0]) & (missing < known[-1])]
    after = np.searchsorted(known, missing)
    short = missing[known[after] - known[after - 1] - 1 <= rule("longest_bridged_gap_hours")]
    bridged = hourly.copy()
    bridged[short] = np.interp(short, known, hourly[known])
    return bridged


@dataclass(frozen=True)
class Climate:
    """Running totals of `degree_hours`, so that any period's weather is the difference of two rows."""

    stations: pl.Series
    first_day: int
    rows: Integers
    heating: Integers
    temperature: Integers

    @classmethod
    def of(cls, degree_hours: pl.DataFrame) -> "Climate":
        days = degree_hours.sort("station_id", "day")
        stations = days["station_id"].unique(maintain_order=True)
        day = days["day"].to_physical().to_numpy()
        first_day, last_day = (day.min(), day.max()) if day.size else (0, 0)
        known = np.zeros((len(stations), last_day - first_day + 2), np.int32)
        known[days["station_id"].rle_id().to_numpy(), day - first_day + 1] = 1
        heating = days.select(column.name for column in HEATING_DEGREE_HOURS).to_numpy(order="c")
        return cls(
            stations,
            int(first_day),
            known.cumsum().reshape(known.shape),
            _running_total(heating),
            _running_total(days["mean_temperature_c"].to_numpy()),
        )

    def row(self, station: Integers, day: Integers) -> Integers:
        """The row of the totals before a day (counted from 1970), at a position in `stations`."""
        row: Integers = self.rows[station, np.clip(day - self.first_day, 0, self.rows.shape[1] - 1)]
        return row

    def locate(self, periods: pl.DataFrame) -> pl.DataFrame:
        """Add `first_row`, `end_row` and `has_weather` to rows of station_id, start_date and end_date."""
        if self.stations.is_empty():
            return periods.with_columns(first_row=0, end_row=0, has_weather=False)
        code = periods["station_id"].cast(pl.Enum(self.stations), strict=False).to_physical()
        station = code.fill_null(0).to_numpy()
        start, end = (periods[name].to_physical().to_numpy() for name in ("start_date", "end_date"))
        first_row, end_row = self.row(station, start), self.row(station, end)
        enough = end_row - first_row >= np.maximum((end - start) * rule("least_period_coverage"), 1)
        return periods.with_columns(
            first_row=first_row, end_row=end_row, has_weather=code.is_not_null() & pl.Series(enough)
        )

    def per_day(self, first_row: Integers, end_row: Integers) -> tuple[Floats, Floats]:
        """Heating and cooling degree hours on each period's mean day, with a last axis of balance points."""
        days = (end_row - first_row)[..., None].astype(np.float32) * SCALE
        mean = (self.temperature[end_row] - self.temperature[first_row])[..., None].astype(np.float32) / days
        heating = (self.heating.take(end_row, 0) - self.heating.take(first_row, 0)).astype(np.float32) / days
        return heating, heating + 24 * (mean - np.array(BALANCE_POINTS_C, np.float32))

    def per_day_at(self, first_row: Integers, end_row: Integers, point: Integers) -> tuple[Floats, Floats]:
        """The same, at one balance point for each period."""
        days, column = (end_row - first_row) * SCALE, point - BALANCE_POINTS_C.start
        heating = (self.heating[end_row, column] - self.heating[first_row, column]) / days
        mean = (self.temperature[end_row] - self.temperature[first_row]) / days
        return heating, np.maximum(heating + 24 * (mean - point), 0)


def _running_total(values: Floats) -> Integers:
    totals = np.zeros((len(values) + 1, *values.shape[1:]), np.int64)
    np.cumsum(np.rint(values * SCALE).astype(np.int64), axis=0, out=totals[1:])
    return totals
