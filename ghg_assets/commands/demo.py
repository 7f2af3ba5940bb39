"""`ghg-assets demo`"""

from pathlib import Path

import click

from ghg_assets.commands._options import folder_argument
from ghg_assets.commands.run import run_portfolio
from ghg_assets.errors import UserError

# Marks a folder as the demo's own, so that real inputs are never overwritten.
MARKER = ".fictional-demo"


@click.command("demo")
@folder_argument
@click.option(
    "--properties", type=click.IntRange(min=1), default=40, show_default=True, metavar="N", help="Its size."
)
@click.option(
    "--seed", type=click.IntRange(min=0), default=1, show_default=True, metavar="S", help="Its seed."
)
@click.option("--no-run", is_flag=True, help="Only write the input files.")
def command(folder: Path, properties: int, seed: int, no_run: bool) -> None:
    """Write a fictional portfolio and run it."""
    from ghg_assets.demo.portfolio import write_demo

    marker = folder / MARKER
    if not marker.exists() and any(not path.name.startswith(".") for path in folder.glob("*")):
        raise UserError(
            f"{folder} already holds files that are not the demo's. Choose a new or empty folder."
        )
    folder.mkdir(parents=True, exist_ok=True)
    marker.touch()
    write_demo(folder, properties, seed)
    click.echo(f"Wrote a fictional portfolio of {properties:,} properties to {folder}.")
    if not no_run:
        run_portfolio(folder)
