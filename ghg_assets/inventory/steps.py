"""The steps of this stage."""

from ghg_assets.pipeline.step import Step
from ghg_assets.tables.consumption import CONSUMPTION

STEPS = tuple(Step(table.name, "consumption", (table,), lambda ctx: []) for table in (CONSUMPTION,))
