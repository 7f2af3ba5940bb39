"""`ghg-assets init`"""

from pathlib import Path

import click

from ghg_assets.commands._options import folder_argument


@click.command("init")
@folder_argument
def command(folder: Path) -> None:
    """Write commented settings and empty templates, overwriting nothing."""
    from ghg_assets.operations.templates import write_templates

    for name, written in write_templates(folder).items():
        click.echo(f"  {'wrote' if written else 'kept ':<6}{name}")
    click.echo(f"Fill in properties.csv and accounts.csv, put bills in bills/, then: ghg-assets run {folder}")
