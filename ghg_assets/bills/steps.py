"""The steps of this stage."""

from ghg_assets.pipeline.step import Step
from ghg_assets.tables.bills import BILLS

STEPS = tuple(Step(table.name, "bills", (table,), lambda ctx: []) for table in (BILLS,))
