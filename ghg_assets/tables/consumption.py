"""Bills and estimates, spread by day into months."""

from ghg_assets.tables.model import Partitioning, Table
from ghg_assets.tables.shared import (
    ACCOUNT_ID,
    BASIS,
    END_DATE,
    MONTH,
    PROPERTY_ID,
    QUANTITY,
    START_DATE,
    UNIT,
    UTILITY,
    YEAR,
)

CONSUMPTION = Table(
    "consumption",
    "One row per bill or estimate and month that it touches, as metered, before any boundary or share.",
    (YEAR, ACCOUNT_ID, PROPERTY_ID, UTILITY, MONTH, START_DATE, END_DATE, BASIS, QUANTITY, UNIT),
    partitioning=Partitioning.YEAR,
)
