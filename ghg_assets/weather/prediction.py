"""An account's modelled use over any days that have weather."""

import polars as pl

from ghg_assets.tables.weather import BALANCE_POINTS_C
from ghg_assets.weather.degree_hours import Climate
from ghg_assets.weather.models import DAYS

COEFFICIENTS = (
    "base_per_day",
    "heating_balance_c",
    "heating_per_degree_hour",
    "cooling_balance_c",
    "cooling_per_degree_hour",
)


def modelled_use(periods: pl.DataFrame, models: pl.DataFrame, degree_hours: pl.DataFrame) -> pl.DataFrame:
    """Add `modelled_quantity` to rows of account_id, year (the model's), start_date and end_date.

    It is null for a flat account, for one without a model, and for a period without enough weather.
    """
    responsive = models.filter(pl.col("form") != "flat")
    rows = periods.select("account_id", pl.col("year").cast(pl.Int64), "start_date", "end_date").join(
        responsive.select("account_id", "year", "station_id", *COEFFICIENTS),
        ("account_id", "year"),
        "left",
        maintain_order="left",
    )
    return periods.with_columns(modelled_quantity=DAYS * modelled_per_day(rows, Climate.of(degree_hours)))


def modelled_per_day(rows: pl.DataFrame, climate: Climate) -> pl.Series:
    """Daily use in each row of station_id, start_date, end_date and COEFFICIENTS. Null without weather."""
    located = climate.locate(rows).with_row_index("position").filter("has_weather")
    span = located["first_row"].to_numpy(), located["end_row"].to_numpy()
    per_day = located["base_per_day"].to_numpy()
    for side, term in enumerate(("heating", "cooling")):
        point = located[f"{term}_balance_c"].fill_null(BALANCE_POINTS_C.start).cast(pl.Int64).to_numpy()
        slope = located[f"{term}_per_degree_hour"].fill_null(0).to_numpy()
        per_day = per_day + slope * climate.per_day_at(*span, point)[side]
    use = pl.Series(per_day).clip(0)
    return pl.repeat(None, rows.height, dtype=pl.Float64, eager=True).scatter(located["position"], use)
