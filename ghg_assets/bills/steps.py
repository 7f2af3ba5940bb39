"""The steps of this stage."""

from ghg_assets.pipeline.step import Step
from ghg_assets.tables.bills import BILLS, FEED_ACCOUNTS, FEED_PROPERTIES

STEPS = tuple(
    Step(table.name, "bills", (table,), lambda ctx: []) for table in (FEED_ACCOUNTS, FEED_PROPERTIES, BILLS)
)
