"""What Dagster loads: the portfolio that GHG_ASSETS_PORTFOLIO names, or else the demo."""

import os
from pathlib import Path

from ghg_assets.orchestration.repository import build_definitions
from ghg_assets.portfolio import OUT_VARIABLE, PORTFOLIO_VARIABLE, results_folder


def _portfolio_folder() -> Path:
    if named := os.environ.get(PORTFOLIO_VARIABLE):
        return Path(named).resolve()
    demo = Path("demo").resolve()
    if not demo.exists():
        from ghg_assets.demo.portfolio import write_demo

        write_demo(demo)
    return demo


_folder = _portfolio_folder()
_out = os.environ.get(OUT_VARIABLE)

defs = build_definitions(_folder, results_folder(_folder, Path(_out) if _out else None))
