"""Build a step's stale partitions, each in one transaction behind its gates."""

import hashlib
import json
from collections.abc import Collection
from dataclasses import dataclass, field

import polars as pl

from ghg_assets.errors import UserError
from ghg_assets.pipeline.context import Context
from ghg_assets.pipeline.gates import GateError, Verdict, schema_failures, schema_verdict
from ghg_assets.pipeline.graph import Graph
from ghg_assets.pipeline.ledger import UNFINISHED, Ledger
from ghg_assets.pipeline.step import Step
from ghg_assets.portfolio import Portfolio
from ghg_assets.shipped import code_digest
from ghg_assets.tables.calendar import CALENDAR
from ghg_assets.tables.model import Partitioning, Table
from ghg_assets.warehouse.outputs import OutputShelf
from ghg_assets.warehouse.store import Row, Store


@dataclass
class Engine:
    portfolio: Portfolio
    store: Store
    graph: Graph
    ledger: Ledger = field(init=False)

    def __post_init__(self) -> None:
        self.ledger = Ledger(self.store)
        self._table_names = {table.name for table in self.graph.tables}
        self._calendars: dict[str, list[Row]] = {}
        self.shelf = OutputShelf(self.portfolio.state)
        settings = self.portfolio.settings.model_dump_json(exclude={"schedule", "cluster"})
        self._fixed_digest = digest_of([code_digest(), settings])

    def calendar(self) -> tuple[int, range] | None:
        """The current reporting year and the years that have data, once they are known."""
        version = str(self.ledger.version(CALENDAR))
        if version not in self._calendars:
            self._calendars[version] = self.store.rows(CALENDAR)
        rows = self._calendars[version]
        return (rows[0][0], range(rows[0][1], rows[0][2] + 1)) if rows else None

    def partitions(self, step: Step, asked: Collection[int] = ()) -> list[int | None]:
        """Every partition that a whole warehouse has: those needed, those held and those asked for."""
        if not step.is_yearly:
            return [None]
        years = set(asked)
        # Not the years that only earlier steps hold: a run that failed on one must not fail every later run.
        for other in self.graph.dependants[step]:
            if other.partitioning is step.partitioning:
                years |= self.ledger.years(other)
        if calendar := self.calendar():
            years.update(calendar[1] if step.partitioning is Partitioning.YEAR else [calendar[0]])
        # Those asked for come first, so that runs for different years on a cluster start apart.
        return [*sorted(years, key=lambda year: (year not in asked, year))]

    def is_stale(self, step: Step, year: int | None) -> bool:
        return self.ledger.builds.get(step.name, {}).get(year) != self._digest(step, year) or not all(
            map(self.shelf.holds, self.ledger.outputs(step, year).values())
        )

    def stale_steps(self, asked: Collection[int] = ()) -> list[Step]:
        """Steps whose own inputs changed. What is downstream of them may follow."""
        return [
            step
            for step in self.graph.steps
            if any(self.is_stale(step, year) for year in self.partitions(step, asked))
        ]

    def build(self, step: Step, year: int | None, quarters: Collection[str] | None = None) -> bool:
        """Build one partition, or some quarters, unless nothing that it reads has changed."""
        if not self.is_stale(step, year):
            return False
        self._require_inputs(step, year)
        digest = self._digest(step, year)
        # On record as unfinished while its rows change, so that a crash in between leaves it stale.
        self.ledger.forget(step, year)
        ctx = Context(self.portfolio, self.store, step, year, self._table_names)
        verdicts, whole = self.store.transact(lambda: self._write(ctx, quarters))
        outputs = {name: self.shelf.put(path) for name, path in ctx.outputs.items()}
        self.ledger.record(step, year, digest if whole else UNFINISHED, verdicts, ctx.notes, outputs)
        return True

    def _write(self, ctx: Context, quarters: Collection[str] | None) -> tuple[list[Verdict], bool]:
        year = ctx.partition
        for table in ctx.step.tables if quarters is None else ():
            if not table.kept:
                self.store.delete(table, **({} if year is None else {str(table.partition_column): year}))
        # A year outside the data has no rows, rather than rows of zeros.
        if year is not None and year not in self._data_years():
            return [], True
        with ctx.sliced():
            whole = True
            if quarters is None:
                self._write_rows(ctx)
            else:
                whole = self._write_quarters(ctx, quarters)
            return self._check(ctx, whole), whole

    def _write_rows(self, ctx: Context) -> None:
        pieces = dict.fromkeys(ctx.step.tables, 0)
        for table, frame in ctx.step.build(ctx):
            pieces[table] += 1
            self.store.insert(table, _gated(table, frame, ctx.partition))
        for table, count in pieces.items():
            if table.key and (count > 1 or table.kept):
                _stop_on(table, self.store.repeated_keys(table))

    def _write_quarters(self, ctx: Context, quarters: Collection[str]) -> bool:
        """Replace some quarters, and say whether the others are up to date as well."""
        built = [(table, _gated(table, frame, None)) for table, frame in ctx.step.build(ctx)]
        whole = True
        for table in ctx.step.tables:
            column = str(table.partition_column)
            rows = pl.concat([table.empty(), *(frame for other, frame in built if other is table)])
            self.store.delete(table, **{column: list(quarters)})
            self.store.insert(table, rows.filter(pl.col(column).is_in(list(quarters))))
            whole &= table.conform(ctx.read(table)).sort(pl.all()).equals(rows.sort(pl.all()))
        return whole

    def _check(self, ctx: Context, whole: bool) -> list[Verdict]:
        verdicts = [schema_verdict(table, table.empty()) for table in ctx.step.tables]
        # Checks across quarters mean nothing until every quarter is in; the step stays stale until then.
        for check in ctx.step.checks if whole else ():
            verdicts.append(
                Verdict.on(check.table, check.name, check.description, check.blocking, check.find(ctx))
            )
        if failed := [verdict for verdict in verdicts if verdict.blocking and verdict.failed_rows]:
            raise GateError(failed)
        return verdicts

    def _digest(self, step: Step, year: int | None) -> str:
        window = self.portfolio.settings.window_years
        files = [file for source in step.sources for file in self.portfolio.files(source.name)]
        return digest_of(
            [
                self._fixed_digest,
                [(file.name, file.sha256) for file in files],
                [self.ledger.version(part.table, part.bounds(year, window)) for part in step.slices],
                [self._others_entries(table, step) for table in step.ledger],
                year is None or year in self._data_years(),
                step.outside
                and step.outside(Context(self.portfolio, self.store, step, year, self._table_names)),
            ]
        )

    def _others_entries(self, table: Table, step: Step) -> list[str]:
        before = {other.name for other in self.graph.upstream([step]) if other is not step}
        return sorted(str(row) for row in self.store.rows(table) if row[0] in before)

    def _data_years(self) -> range:
        calendar = self.calendar()
        return calendar[1] if calendar else range(0)

    def _require_inputs(self, step: Step, year: int | None) -> None:
        """A step run alone must not take an input that was never built for an empty one."""
        missing = [] if year is None or self.calendar() else [CALENDAR.name]
        for part in step.slices:
            maker = self.graph.maker.get(part.table.name)
            if maker is None:
                continue
            bounds = part.bounds(year, self.portfolio.settings.window_years)
            if maker.is_yearly and bounds:
                needed = set(range(bounds[0], bounds[1] + 1)).intersection(self._data_years())
                missing += [f"{maker.name} for {gap}" for gap in sorted(needed - self.ledger.years(maker))]
            elif maker.name not in self.ledger.builds:
                missing.append(maker.name)
        if missing:
            raise UserError(
                f"{step.name} needs {', '.join(dict.fromkeys(missing))}, not built yet. "
                "Materialize that first, or include the `warehouse` asset, which builds all that is missing."
            )


def digest_of(parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def _gated(table: Table, frame: pl.DataFrame, year: int | None) -> pl.DataFrame:
    frame = table.conform(frame)
    _stop_on(table, schema_failures(table, frame))
    if year is not None:
        _stop_on(table, frame.filter(pl.col(str(table.partition_column)) != year))
    return frame


def _stop_on(table: Table, offending: pl.DataFrame) -> None:
    if offending.height:
        raise GateError([schema_verdict(table, offending)])
