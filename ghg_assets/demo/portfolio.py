"""Write the fictional demo portfolio. Each module here that has `write(folder, world)` adds its files."""

import importlib
import pkgutil
from pathlib import Path

from ghg_assets import demo
from ghg_assets.demo.buildings import make_world
from ghg_assets.errors import UserError
from ghg_assets.portfolio import is_ignored

# Marks a folder as the demo's own, so that real inputs are never overwritten.
MARKER = ".fictional-demo"
SETTINGS = """\
# A fictional portfolio, written by `ghg-assets demo`. Its buildings, owners, bills and weather are invented.
name = "Fictional Demo Portfolio"
reporting_year = {year}
"""


def write_demo(folder: Path, properties: int = 40, seed: int = 1) -> None:
    """The same size and seed give the same bytes."""
    if not (folder / MARKER).exists() and any(not is_ignored(path.name) for path in folder.glob("*")):
        raise UserError(
            f"{folder} already holds files that are not the demo's. Choose a new or empty folder."
        )
    world = make_world(properties, seed)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / MARKER).touch()
    settings = SETTINGS.format(year=world.reporting_year)
    (folder / "portfolio.toml").write_text(settings, encoding="utf-8", newline="\n")
    for name in sorted(module.name for module in pkgutil.iter_modules(demo.__path__)):
        part = importlib.import_module(f"{demo.__name__}.{name}")
        if hasattr(part, "write"):
            part.write(folder, world)
