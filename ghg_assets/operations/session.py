"""One run's hold on the warehouse."""

import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

import duckdb
import polars as pl

from ghg_assets import __version__
from ghg_assets.errors import UserError
from ghg_assets.pipeline.engine import Engine
from ghg_assets.pipeline.step import Step
from ghg_assets.portfolio import Portfolio
from ghg_assets.stages import GRAPH
from ghg_assets.tables.ledger import INPUT_FILES, STEP_BUILDS, WAREHOUSE_INFO
from ghg_assets.tables.published import PUBLISHED
from ghg_assets.warehouse.backend import Backend, Say
from ghg_assets.warehouse.local import Connect, open_local
from ghg_assets.warehouse.outputs import listed_outputs
from ghg_assets.warehouse.reader import WAREHOUSE_FILE, read_warehouse
from ghg_assets.warehouse.release import release
from ghg_assets.warehouse.schema import is_prepared


class Session:
    def __init__(self, portfolio: Portfolio, backend: Backend) -> None:
        self.portfolio, self.backend = portfolio, backend
        self.engine = Engine(portfolio, backend.store, GRAPH)
        self.updated: set[Step] = set()

    def build(self, step: Step, year: int | None, quarters: Collection[str] | None = None) -> bool:
        with self.backend.building(step.name, year):
            if self.backend.shared:
                self.engine.ledger.reload()
            return self.engine.build(step, year, quarters)

    def update(self, step: Step, asked: Collection[int] = ()) -> list[int | None]:
        """Bring all of a step up to date, and return the partitions that had to be built."""
        if self.backend.shared:
            years = self.engine.partitions(step, asked)
            built = [year for year in years if self.engine.is_stale(step, year) and self.build(step, year)]
        else:
            built = self.engine.update(step, asked)
        self.updated.add(step)
        return built

    def release(self) -> None:
        """Replace the released warehouse, which must never mix results of different inputs."""
        with self.backend.alone():
            self.engine.ledger.reload()
            if stale := self.engine.stale_steps():
                names = ", ".join(step.name for step in stale)
                raise UserError(f"Nothing was released: another run changed what {names} read. Run again.")
            self._release(record_inputs=True)

    def publish(self, year: int) -> tuple[int, bool]:
        """Freeze a year of the released warehouse. Returns its version, and whether inputs changed since."""
        from ghg_assets.audit.publish import freeze

        with self.backend.alone():
            with read_warehouse(self.portfolio.out) as released:
                if not is_prepared(released, GRAPH.tables):
                    raise UserError("An earlier release wrote the warehouse. Run `ghg-assets run` first.")
            self.backend.rewind()
            engine = self.engine = Engine(self.portfolio, self.backend.store, GRAPH)
            moved_on = bool(engine.stale_steps())

            def work() -> int:
                version = freeze(engine.store, year, datetime.now(UTC).replace(tzinfo=None))
                for table in PUBLISHED:
                    engine.ledger.record_version(table)
                return version

            # Should this run fail from here on, the next one starts again from the released warehouse.
            self.backend.rest_on(None)
            version = engine.store.transact(work)
            if not moved_on:
                # Restatements and reports now compare with the new version.
                for step in GRAPH.steps:
                    self.update(step)
            self._release(record_inputs=False)
        return version, moved_on

    def drop_unreleased_history(self) -> None:
        """Rows that a failed run added to a kept table were never released, so they are not history."""
        if not (self.portfolio.out / WAREHOUSE_FILE).is_file():
            return
        store, ledger = self.engine.store, self.engine.ledger
        with read_warehouse(self.portfolio.out) as released:
            counts = dict(released.query("select table_name, row_count from table_versions").rows())
            kept = [table for table in GRAPH.tables if table.kept and table is not WAREHOUSE_INFO]
            grown = [table for table in kept if store.count(table) > counts.get(table.name, 0)]
            rows = {
                table: released.frame(table) if table.name in counts else table.empty() for table in grown
            }

        def work() -> None:
            for table, frame in rows.items():
                store.delete(table)
                store.insert(table, frame)
                ledger.record_version(table)
                if table.name in GRAPH.maker:
                    store.delete(STEP_BUILDS, step=GRAPH.maker[table.name].name)

        if rows:
            store.transact(work)
            ledger.reload()

    def _release(self, record_inputs: bool) -> None:
        store, edition_id = self.engine.store, uuid.uuid4().hex

        def stamp() -> None:
            store.query("update warehouse_info set edition_id = $edition_id", edition_id=edition_id)
            if record_inputs:
                store.query(
                    "update warehouse_info set product_version = $version, settings_json = $settings",
                    version=__version__,
                    settings=self.portfolio.settings.model_dump_json(),
                )
                store.delete(INPUT_FILES)
                store.insert(INPUT_FILES, self._input_files())

        store.transact(stamp)
        release(self.portfolio.out, self.backend.export, listed_outputs(store))
        self.backend.rest_on(edition_id)
        self.engine = Engine(self.portfolio, self.backend.store, GRAPH)

    def _input_files(self) -> pl.DataFrame:
        files = self.portfolio.all_files(source.name for source in GRAPH.sources)
        return pl.DataFrame(list(files.items()), INPUT_FILES.schema, orient="row")


@contextmanager
def open_session(
    portfolio: Portfolio, say: Say = lambda message: None, connect: Connect = duckdb.connect
) -> Iterator[Session]:
    if portfolio.settings.cluster.enabled:
        from ghg_assets.warehouse.lake import open_lake

        with open_lake(portfolio.out, GRAPH.tables) as lake:
            yield Session(portfolio, lake)
        return
    with open_local(portfolio.out, GRAPH.tables, connect, say) as local:
        # Read again: the run that this one waited for may have outlasted an edit.
        session = Session(portfolio.reopened(), local)
        session.drop_unreleased_history()
        yield session
