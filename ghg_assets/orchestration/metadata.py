"""What the UI shows of a table and of a check."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import dagster as dg

from ghg_assets.pipeline.engine import Engine
from ghg_assets.pipeline.gates import Verdict
from ghg_assets.pipeline.step import Step
from ghg_assets.tables.model import Table


def column_schema(table: Table) -> dg.TableSchema:
    return dg.TableSchema(
        [
            dg.TableColumn(
                column.name,
                column.sql_type,
                column.description,
                dg.TableColumnConstraints(nullable=column.nullable),
            )
            for column in table.columns
        ]
    )


def asset_metadata(
    engine: Engine, step: Step, table: Table | None, years: Sequence[int | None]
) -> dict[str, Any]:
    metadata: dict[str, Any] = {}
    if table is not None:
        metadata["dagster/row_count"] = engine.ledger.row_count(table)
        if step.is_yearly:
            counts = {str(year): engine.ledger.row_count(table, {year}) for year in years if year is not None}
            metadata["rows_by_year"] = dg.MetadataValue.json(counts)
            if len(counts) == 1:
                metadata["dagster/partition_row_count"] = sum(counts.values())
    if files := [name for year in years for name in engine.ledger.outputs(step, year)]:
        metadata["files"] = dg.MetadataValue.text(", ".join(files))
    if notes := dict.fromkeys(note for year in years for note in engine.ledger.notes(step, year)):
        metadata["notes"] = dg.MetadataValue.md("\n".join(f"- {markdown_text(note)}" for note in notes))
    return metadata


def check_metadata(verdicts: Mapping[int | None, Verdict]) -> dict[str, Any]:
    """One result for all the years of a run, because Dagster has no check over a range of partitions."""
    metadata: dict[str, Any] = {"failed_rows": sum(verdict.failed_rows for verdict in verdicts.values())}
    if None not in verdicts:
        by_year = {str(year): verdict.failed_rows for year, verdict in verdicts.items()}
        metadata["failed_rows_by_year"] = dg.MetadataValue.json(by_year)
    if rows := [row for verdict in verdicts.values() for row in verdict.sample]:
        metadata["offending_rows"] = dg.MetadataValue.md(markdown_table(rows))
    return metadata


def markdown_table(rows: Sequence[Mapping[str, object]]) -> str:
    names = list(rows[0])
    cells = [[markdown_text(name) for name in names], ["---"] * len(names)]
    cells += [[markdown_text(row.get(name)) for name in names] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def markdown_text(value: object) -> str:
    """Users' text, shown as typed."""
    text = "" if value is None else " ".join(str(value).split())
    return re.sub(r"([\\`*_{}\[\]()<>#+!|&~$:@=])", r"\\\1", text)
