"""The demo's reports say that they are fictional."""

from pathlib import Path

from ghg_assets.demo.world import World, add_settings

NOTICE = "Every building, owner, fund, bill and pathway here is fictional."


def write(folder: Path, world: World) -> None:
    add_settings(folder, f'[report]\nnotice = "{NOTICE}"\n')
