"""`ghg-assets demo`"""

from pathlib import Path

import click

from ghg_assets.commands._options import folder_argument
from ghg_assets.commands.run import run_portfolio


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

    write_demo(folder, properties, seed)
    click.echo(f"Wrote a fictional portfolio of {properties:,} properties to {folder}.")
    if not no_run:
        run_portfolio(folder)
