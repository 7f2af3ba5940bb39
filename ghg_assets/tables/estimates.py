"""Use that no bill covers."""

from ghg_assets.tables.model import Table
from ghg_assets.tables.shared import (
    ACCOUNT_ID,
    BASIS,
    END_DATE,
    PROPERTY_ID,
    QUANTITY,
    START_DATE,
    UNIT,
    UTILITY,
)

ESTIMATES = Table(
    "estimates",
    "One row per account and unbilled stretch of a month, with how its use was estimated.",
    (ACCOUNT_ID, PROPERTY_ID, UTILITY, START_DATE, END_DATE, QUANTITY, UNIT, BASIS),
    key=("account_id", "start_date"),
    span=("start_date", "end_date"),
)
