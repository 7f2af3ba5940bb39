"""Arguments that several commands share."""

from pathlib import Path

import click

YEAR = click.IntRange(1990, 2100)

folder_argument = click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
out_option = click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="The results folder.  [default: DIR/out]"
)
