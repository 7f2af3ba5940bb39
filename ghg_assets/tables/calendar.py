"""The years that the portfolio covers."""

from ghg_assets.tables.model import Column, Table
from ghg_assets.tables.shared import REPORTING_YEAR, YEAR

CALENDAR = Table(
    "calendar",
    "One row: the current reporting year, and the years that have data.",
    (
        REPORTING_YEAR.but(description="From the settings, or the latest year that the data covers whole."),
        YEAR.but(name="first_year", description="The first year with data, or the base year if earlier."),
        YEAR.but(name="last_year", description="The last year with data, or the reporting year if later."),
    ),
)

HORIZON = Table(
    "horizon",
    "One row: how far the data should reach. Unlike `calendar`, it moves with each new bill.",
    (
        Column(
            "horizon_date",
            "date",
            "The day after the newest bill or the reporting year, whichever is later, but never after today.",
        ),
    ),
)
