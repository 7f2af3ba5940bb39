"""The place where tables are built: a cache of the released warehouse, plus the work done since."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from ghg_assets.portfolio import state_folder
from ghg_assets.tables.model import Table
from ghg_assets.warehouse.reader import released_edition
from ghg_assets.warehouse.store import Store

Say = Callable[[str], None]


class Backend(ABC):
    store: Store
    # Whether other processes write while this one is open.
    shared = False

    def __init__(self, out: Path, tables: Sequence[Table], name: str) -> None:
        self.out, self.tables = out, tables
        self._base_file = state_folder(out) / f"{name}.edition"

    def building(self, step: str, year: int | None) -> AbstractContextManager[object]:
        """Held while one partition is built."""
        return nullcontext()

    def alone(self) -> AbstractContextManager[object]:
        """Held while no partition may change."""
        return nullcontext()

    def is_behind(self) -> bool:
        """Whether the released warehouse came from elsewhere, such as a backup."""
        base = self._base_file.read_text() if self._base_file.is_file() else None
        return released_edition(self.out) not in (None, base)

    def rewind(self) -> None:
        """Go back to the released warehouse, or to nothing if there is none."""
        edition = released_edition(self.out)
        self.rest_on(None)
        self._load(has_release=edition is not None)
        self.rest_on(edition)

    def rest_on(self, edition_id: str | None) -> None:
        """Note which released warehouse this work follows. With None, the next run rewinds."""
        self._base_file.write_text(edition_id or "")

    @abstractmethod
    def export(self, target: Path) -> None:
        """Write every table to one DuckDB file."""

    @abstractmethod
    def _load(self, has_release: bool) -> None: ...
