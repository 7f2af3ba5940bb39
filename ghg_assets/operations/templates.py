"""The files that `init` writes, generated from the declarations."""

from pathlib import Path

from ghg_assets.pipeline.step import Source
from ghg_assets.portfolio import Portfolio, results_folder
from ghg_assets.settings import SETTINGS_FILE, Settings
from ghg_assets.settings.template import settings_template
from ghg_assets.stages import GRAPH


def write_templates(folder: Path) -> dict[str, bool]:
    """Each template's name, and whether it was written. An input that exists in any format is left alone."""
    folder.mkdir(parents=True, exist_ok=True)
    portfolio = Portfolio(folder, results_folder(folder, None), Settings())
    written = {SETTINGS_FILE: _create(folder / SETTINGS_FILE, settings_template())}
    for source in GRAPH.sources:
        if found := portfolio.files(source.name):
            written[source.name if source.name.endswith("/") else found[0].name] = False
            continue
        name = f"{source.name}{source.name[:-1]}.csv" if source.name.endswith("/") else f"{source.name}.csv"
        (folder / name).parent.mkdir(exist_ok=True)
        if source.columns:
            written[name] = _create(folder / name, _rows(source))
    return written


def _rows(source: Source) -> str:
    if source.template:
        return source.template().write_csv()
    return ",".join(column.name for column in source.columns) + "\n"


def _create(path: Path, text: str) -> bool:
    try:
        with path.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except FileExistsError:
        return False
    return True
