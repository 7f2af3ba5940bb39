"""A register: one input table, read whole or refused."""

from collections.abc import Callable

import polars as pl

from ghg_assets.feeds.rules import refuse_repeats
from ghg_assets.pipeline.context import Context
from ghg_assets.pipeline.step import Check, Source, Step, table_step
from ghg_assets.tables.model import Column, Table
from ghg_assets.tables.shared import PROVENANCE


def source_of(table: Table) -> Source:
    """The input file that has a table's name and columns."""
    return Source(table.name, table.description, tuple(c for c in table.columns if c not in PROVENANCE))


def read_register(ctx: Context, source: Source) -> pl.DataFrame:
    """The source's columns, typed, checked and with defaults filled, plus `source_file` and `source_row`."""
    columns = (*source.columns, *PROVENANCE)
    frames = [pl.DataFrame(schema={column.name: column.dtype for column in columns})]
    for file in ctx.files(source):
        raw = pl.read_csv(file.path, infer_schema=False).with_row_index("source_row", 2)
        raw = raw.with_columns(source_file=pl.lit(file.name))
        frames.append(raw.select(_typed(column, raw) for column in columns))
    return pl.concat(frames)


def _typed(column: Column, raw: pl.DataFrame) -> pl.Expr:
    text = pl.col(column.name) if column.name in raw.columns else pl.lit(None, pl.String)
    if column.kind == "boolean":
        text = text == "true"
    elif column.kind in ("date", "month"):
        text = (text.str.slice(0, 7) + "-01" if column.kind == "month" else text).str.to_date("%Y-%m-%d")
    typed = text.cast(column.dtype)
    return (typed if column.default is None else typed.fill_null(column.default)).alias(column.name)


def register_step(
    table: Table,
    group: str,
    refine: Callable[[Context, pl.DataFrame], pl.DataFrame] = lambda ctx, rows: rows,
    reads: tuple[Table, ...] = (),
    checks: tuple[Check, ...] = (),
    source: Source | None = None,
) -> Step:
    """Load an input file into a table. `refine` applies the rules between its rows and derives columns."""
    origin = source or source_of(table)

    def build(ctx: Context) -> pl.DataFrame:
        rows = refine(ctx, read_register(ctx, origin))
        if table.key:
            refuse_repeats(rows, table.key)
        return rows

    return table_step(table, group, build, reads, checks, (origin,))
