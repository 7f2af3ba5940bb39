"""What a session needs from the place where tables are built."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Protocol

from ghg_assets.warehouse.store import Store

Say = Callable[[str], None]


class Backend(Protocol):
    store: Store
    # Whether other processes write while this one is open.
    shared: bool

    def building(self, step: str, year: int | None) -> AbstractContextManager[object]:
        """Held while one partition is built."""

    def alone(self) -> AbstractContextManager[object]:
        """Held while no partition may change."""

    def rewind(self) -> None:
        """Go back to the released warehouse."""

    def export(self, target: Path) -> None:
        """Write every table to one DuckDB file."""

    def released(self, edition_id: str) -> None:
        """Note that the exported file is now the released warehouse."""
