"""The steps of this stage."""

from ghg_assets.pipeline.step import Step
from ghg_assets.tables.estimates import ESTIMATES

STEPS = tuple(Step(table.name, "estimates", (table,), lambda ctx: []) for table in (ESTIMATES,))
