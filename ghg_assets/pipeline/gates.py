"""Pandera schemas made from the declarations, and the outcome of any check."""

import json
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import polars as pl

from ghg_assets.errors import UserError
from ghg_assets.tables.model import Column, Table

if TYPE_CHECKING:
    import pandera.polars as pa

SCHEMA_CHECK = "schema"
SCHEMA_DESCRIPTION = "Every row has the declared types, ranges and choices, and a unique key."
ROWS_SAMPLED = 10


@dataclass(frozen=True)
class Verdict:
    table_name: str
    check_name: str
    description: str
    blocking: bool
    failed_rows: int
    sample_json: str

    @classmethod
    def on(cls, table: Table, name: str, description: str, blocking: bool, rows: pl.DataFrame) -> "Verdict":
        sample = json.dumps(rows.head(ROWS_SAMPLED).to_dicts(), default=str, ensure_ascii=False)
        return cls(table.name, name, description, blocking, rows.height, sample)

    @property
    def sample(self) -> list[dict[str, Any]]:
        return list(json.loads(self.sample_json))

    def __str__(self) -> str:
        lines = [
            f"{self.table_name}: {self.failed_rows:,} row(s) break `{self.check_name}`. {self.description}"
        ]
        return "\n  ".join(lines + [_describe(row) for row in self.sample])


class GateError(UserError):
    """A blocking check failed, so the step wrote nothing."""

    def __init__(self, verdicts: list[Verdict]) -> None:
        self.verdicts = verdicts
        super().__init__("\n".join(map(str, verdicts)))


def schema_verdict(table: Table, offending: pl.DataFrame) -> Verdict:
    return Verdict.on(table, SCHEMA_CHECK, SCHEMA_DESCRIPTION, True, offending)


def schema_failures(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    """The rows that break the declaration, each with the column and rule that it breaks."""
    from pandera.errors import SchemaErrors

    if frame.is_empty():
        return frame
    try:
        pandera_schema(table).validate(frame, lazy=True)
    except SchemaErrors as error:
        cases: pl.DataFrame = error.failure_cases.select(
            pl.col("index").cast(pl.Int64).alias("_row"),
            pl.format("{}: {}", pl.col("column").fill_null("key"), "check").alias("broken_rule"),
        )
        rows = frame.with_columns(_row=pl.int_range(pl.len()))
        return cases.join(rows, on="_row", how="left").sort("_row", "broken_rule").drop("_row")
    return frame.clear()


@cache
def pandera_schema(table: Table) -> "pa.DataFrameSchema":
    # Imported late: a run with nothing to do should not pay for it.
    import pandera.polars as pa

    columns = {
        column.name: pa.Column(column.dtype, _value_checks(column), nullable=column.nullable)
        for column in table.columns
    }
    return pa.DataFrameSchema(columns, unique=list(table.key) or None, strict=True, name=table.name)


def _value_checks(column: Column) -> "list[pa.Check]":
    import pandera.polars as pa

    checks = []
    if column.dtype.is_float():
        checks.append(
            pa.Check(lambda data: data.lazyframe.select(pl.col(data.key).is_finite()), error="finite")
        )
    if column.minimum is not None:
        checks.append(pa.Check.ge(column.minimum))
    if column.maximum is not None:
        checks.append(pa.Check.le(column.maximum))
    if column.choices:
        checks.append(pa.Check.isin(column.choices))
    return checks


def _describe(row: dict[str, Any]) -> str:
    values = {name: value for name, value in row.items() if value is not None}
    place = [str(values.pop("source_file"))] if "source_file" in values else []
    place += [f"row {values.pop('source_row')}"] if "source_row" in values else []
    rest = values.get("message") or ", ".join(f"{name}={value}" for name, value in values.items())
    return f"{', '.join(place)}: {rest}" if place else str(rest)
