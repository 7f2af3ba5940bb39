"""The steps of this stage."""

from ghg_assets.pipeline.step import Step
from ghg_assets.tables import boundaries, consumption, factors, instruments, inventory
from ghg_assets.tables.model import Table

STEPS = tuple(
    Step(table.name, "inventory", (table,), lambda ctx: [])
    for module in (boundaries, consumption, factors, instruments, inventory)
    for table in vars(module).values()
    if isinstance(table, Table) and table.name != "accounts"
)
