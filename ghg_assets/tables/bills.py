"""Bills, as accepted and as set aside."""

from ghg_assets.tables.model import Column, Table
from ghg_assets.tables.shared import (
    ACCOUNT_ID,
    END_DATE,
    PROPERTY_ID,
    PROVENANCE,
    QUANTITY,
    START_DATE,
    UNIT,
    UTILITY,
)

BILLS = Table(
    "bills",
    "One row per accepted bill, in the warehouse's unit.",
    (
        ACCOUNT_ID,
        PROPERTY_ID,
        UTILITY,
        START_DATE,
        END_DATE,
        QUANTITY,
        UNIT,
        Column("cost", "number", "The amount billed, in the bill's currency.", nullable=True),
        Column("estimated", "boolean", "Whether the utility estimated the reading.", default=False),
        Column("bill_id", "text", "The utility's number for the bill.", nullable=True),
        Column("issued_on", "date", "The day on which the bill was issued.", nullable=True),
        Column(
            "is_delivery", "boolean", "A fuel delivery or waste haul, not a metered period.", default=False
        ),
        *PROVENANCE,
    ),
    span=("start_date", "end_date"),
)
