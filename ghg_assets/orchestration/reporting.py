"""Tell Dagster what a step built and how its checks came out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import dagster as dg

from ghg_assets.orchestration.metadata import (
    asset_metadata,
    check_metadata,
    featured_year,
    highlight_metadata,
)
from ghg_assets.pipeline.engine import Engine, digest_of
from ghg_assets.pipeline.gates import Verdict
from ghg_assets.pipeline.step import Step
from ghg_assets.tables.model import Partitioning, Table

Result = dg.MaterializeResult[None] | dg.AssetCheckResult
Years = Sequence[int | None]


def assets_of(step: Step) -> dict[dg.AssetKey, Table | None]:
    """A step that writes only files is one asset, named after itself."""
    return {dg.AssetKey(table.name): table for table in step.tables} or {dg.AssetKey(step.name): None}


@dataclass
class Reporter:
    """What the run selected is yielded. What it brought up to date besides is logged."""

    context: dg.AssetExecutionContext
    engine: Engine

    def results(self, step: Step, years: Years) -> Iterator[Result]:
        for key, table in assets_of(step).items():
            if key in self.context.selected_asset_keys:
                shown = highlight_metadata(self.engine, table, featured_year(self.engine, years))
                yield dg.MaterializeResult(
                    asset_key=key,
                    metadata=asset_metadata(self.engine, step, table, years) | shown,
                    data_version=dg.DataVersion(self._version(step, table, years)),
                )

    def log_current(self, step: Step, years: Years, keys: Iterable[dg.AssetKey]) -> None:
        if not years:
            return
        featured = featured_year(self.engine, years)
        tables = assets_of(step)
        for key in keys:
            # The UI opens on an asset's last event, so that one alone carries the chart.
            ordered = sorted(years, key=lambda year: year == featured)
            events = [event for year in ordered for event in self._events(step, key, tables[key], year)]
            if events and key not in self.context.selected_asset_keys:
                shown = highlight_metadata(self.engine, tables[key], featured)
                events[-1] = events[-1].with_metadata({**events[-1].metadata, **shown})
            for event in events:
                self.context.log_event(event)

    def _events(
        self, step: Step, key: dg.AssetKey, table: Table | None, year: int | None
    ) -> Iterator[dg.AssetMaterialization]:
        metadata = asset_metadata(self.engine, step, table, [year])
        # With no code version beside it, Dagster judges staleness by the order of events.
        tags = {"dagster/data_version": self._version(step, table, [year])}
        for partition in self._partition_keys(step, table, year):
            yield dg.AssetMaterialization(key, None, metadata, partition, tags)

    def stored_verdicts(self, step: Step, years: Years) -> list[tuple[int | None, Verdict]]:
        return [(year, verdict) for year in years for verdict in self.engine.ledger.verdicts(step, year)]

    def checks(self, verdicts: Iterable[tuple[int | None, Verdict]]) -> Iterator[dg.AssetCheckResult]:
        grouped: dict[dg.AssetCheckKey, dict[int | None, Verdict]] = {}
        for year, verdict in verdicts:
            key = dg.AssetCheckKey(dg.AssetKey(verdict.table_name), verdict.check_name)
            grouped.setdefault(key, {})[year] = verdict
        for key, by_year in grouped.items():
            result = check_result(by_year)
            if key in self.context.selected_asset_check_keys:
                yield result
            else:
                self.context.log_event(
                    dg.AssetCheckEvaluation(
                        key.asset_key, key.name, result.passed, result.metadata, severity=result.severity
                    )
                )

    def _version(self, step: Step, table: Table | None, years: Years) -> str:
        ledger = self.engine.ledger
        if table is None:
            return digest_of([ledger.outputs(step, year) for year in years])[:16]
        return digest_of([ledger.version(table, None if year is None else (year, year)) for year in years])[
            :16
        ]

    def _partition_keys(self, step: Step, table: Table | None, year: int | None) -> list[str | None]:
        if table is None or step.partitioning is not Partitioning.QUARTER:
            return [None if year is None else str(year)]
        quarters = self.engine.store.frame(table)[str(table.partition_column)].unique().sort()
        # Without funds, an empty snapshot: the UI would otherwise warn of a missing asset at every launch.
        today = self.engine.portfolio.today
        return [*quarters] or [f"{today.year}Q{(today.month + 2) // 3}"]


def check_result(by_year: Mapping[int | None, Verdict]) -> dg.AssetCheckResult:
    first = next(iter(by_year.values()))
    return dg.AssetCheckResult(
        asset_key=first.table_name,
        check_name=first.check_name,
        passed=not any(verdict.failed_rows for verdict in by_year.values()),
        severity=dg.AssetCheckSeverity.ERROR if first.blocking else dg.AssetCheckSeverity.WARN,
        metadata=check_metadata(by_year),
    )
