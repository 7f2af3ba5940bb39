"""`ghg-assets worker`"""

import os
from pathlib import Path

import click

from ghg_assets.commands._options import folder_argument, out_option
from ghg_assets.errors import UserError


@click.command("worker")
@folder_argument
@click.option(
    "--concurrency", type=click.IntRange(min=1), default=1, show_default=True, help="Steps at once."
)
@out_option
def command(folder: Path, concurrency: int, out: Path | None) -> None:
    """Run steps for a cluster."""
    from ghg_assets.orchestration.home import dagster_environment
    from ghg_assets.portfolio import Portfolio

    portfolio = Portfolio.open(folder, out)
    if not portfolio.settings.cluster.enabled:
        raise UserError("This portfolio needs no workers. To use them, set enabled = true under [cluster].")
    os.environ.update(dagster_environment(portfolio))
    from ghg_assets.orchestration.cluster import run_worker

    run_worker(portfolio.settings.cluster, concurrency)
