"""The demo's properties, accounts and holdings, as files."""

from pathlib import Path

from ghg_assets.demo.world import World, write_csv
from ghg_assets.tables.registers import ACCOUNTS, HOLDINGS, PROPERTIES


def write(folder: Path, world: World) -> None:
    for table, rows in (
        (PROPERTIES, world.properties),
        (ACCOUNTS, world.accounts),
        (HOLDINGS, world.holdings),
    ):
        write_csv(rows.select(name for name in table.schema if name in rows), folder / f"{table.name}.csv")
