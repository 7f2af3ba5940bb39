"""Bills and estimates, spread by day into months and summed into years."""

from ghg_assets.tables.model import Column, Partitioning, Table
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

ENERGY_EKWH = Column("energy_ekwh", "number", "Energy, in equivalent kWh.", minimum=0)
NET_USE = (
    Column("metered_quantity", "number", "Use on the account's own meter, leaving out exports.", minimum=0),
    Column("exported_quantity", "number", "Electricity exported, which counts for nothing.", minimum=0),
    Column("submetered_quantity", "number", "Use on its submeters, before any cap.", minimum=0),
    Column("capped_quantity", "number", "A submeter's use above what its parent metered.", minimum=0),
    Column("quantity", "number", "The use that counts: net of submeters and of the cap.", minimum=0),
    Column("estimated_quantity", "number", "The part of `quantity` that is not an actual read.", minimum=0),
    UNIT,
    ENERGY_EKWH.but(description="`quantity` in equivalent kWh; zero for water and waste."),
)

ACCOUNT_USE = Table(
    "account_use",
    "One row per year and account with use, net of its submeters, before any boundary or share.",
    (YEAR, ACCOUNT_ID, PROPERTY_ID, UTILITY, *NET_USE),
    key=("year", "account_id"),
    partitioning=Partitioning.YEAR,
)
