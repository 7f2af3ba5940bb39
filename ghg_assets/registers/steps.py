"""The steps of this stage."""

from ghg_assets.pipeline.step import Step
from ghg_assets.tables.registers import ACCOUNTS, HOLDINGS, PROPERTIES

STEPS = tuple(
    Step(table.name, "registers", (table,), lambda ctx: [])
    for table in (
        ACCOUNTS,
        HOLDINGS,
        PROPERTIES,
    )
)
