"""Write the fictional demo portfolio. Each module here that has `write(folder, world)` adds its files."""

import importlib
import pkgutil
from pathlib import Path

from ghg_assets import demo
from ghg_assets.demo.buildings import make_world

SETTINGS = """\
# A fictional portfolio, written by `ghg-assets demo`. Its buildings, owners, bills and weather are invented.
name = "Fictional Demo Portfolio"
reporting_year = {year}
"""


def write_demo(folder: Path, properties: int = 40, seed: int = 1) -> None:
    """The same size and seed give the same bytes."""
    world = make_world(properties, seed)
    folder.mkdir(parents=True, exist_ok=True)
    settings = SETTINGS.format(year=world.reporting_year)
    (folder / "portfolio.toml").write_text(settings, encoding="utf-8", newline="\n")
    for name in sorted(module.name for module in pkgutil.iter_modules(demo.__path__)):
        part = importlib.import_module(f"{demo.__name__}.{name}")
        if hasattr(part, "write"):
            part.write(folder, world)
