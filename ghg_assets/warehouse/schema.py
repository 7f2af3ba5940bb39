"""Give a database the declared tables, migrating what cannot be rebuilt."""

from collections.abc import Callable, Iterable, Mapping

import polars as pl

from ghg_assets import __version__
from ghg_assets.errors import UserError
from ghg_assets.tables.ledger import STEP_BUILDS, TABLE_VERSIONS, WAREHOUSE_INFO
from ghg_assets.tables.model import Table
from ghg_assets.warehouse.store import Store, quoted

FORMAT_VERSION = 1

# Entry N takes the kept tables from format N to N + 1. Other tables need none: they are rebuilt.
MIGRATIONS: dict[int, Callable[[Store], None]] = {}


def prepare(store: Store, tables: Iterable[Table]) -> None:
    declared = list(tables)
    store.table_names = {table.name for table in declared}

    def work() -> None:
        found = _columns(store)
        if WAREHOUSE_INFO.name in found and _migrate(store):
            found = _columns(store)
        _create(store, declared, found)

    store.transact(work)


def format_of(store: Store) -> int:
    """The format version, refusing one that a newer release wrote."""
    version, product = store.query(f"select format_version, product_version from {WAREHOUSE_INFO.name}").row(
        0
    )
    if version > FORMAT_VERSION:
        raise UserError(
            f"The warehouse has format {version}, written by ghg-assets {product}; this is {__version__}, "
            f"which knows formats up to {FORMAT_VERSION}. Upgrade ghg-assets. The warehouse was not changed."
        )
    return int(version)


def _migrate(store: Store) -> bool:
    versions = range(format_of(store), FORMAT_VERSION)
    for version in versions:
        MIGRATIONS[version](store)
        store.query(f"update {WAREHOUSE_INFO.name} set format_version = $version", version=version + 1)
    return bool(versions)


def _columns(store: Store) -> dict[str, list[tuple[str, str]]]:
    found: dict[str, list[tuple[str, str]]] = {}
    for table, column, sql_type in store.connection.execute(
        "select table_name, column_name, data_type from duckdb_columns() "
        "where database_name = ? and schema_name = 'main' order by table_name, column_index",
        [store.catalog],
    ).fetchall():
        found.setdefault(table, []).append((column, sql_type))
    return found


def _create(store: Store, tables: list[Table], found: Mapping[str, list[tuple[str, str]]]) -> None:
    changed = [
        table
        for table in tables
        if sorted(found.get(table.name, []))
        != sorted((column.name, column.sql_type) for column in table.columns)
    ]
    for table in changed:
        if table.kept and table.name in found:
            raise UserError(
                f"The warehouse's table {table.name} holds history, but not in the columns of format "
                f"{FORMAT_VERSION}. Restore warehouse.duckdb from a backup. The warehouse was not changed."
            )
        columns = ", ".join(f"{quoted(column.name)} {column.sql_type}" for column in table.columns)
        store.connection.execute(f"create or replace table {store.path(table.name)} ({columns})")
    if WAREHOUSE_INFO in changed:
        info = pl.DataFrame({"format_version": [FORMAT_VERSION], "product_version": [__version__]})
        store.insert(WAREHOUSE_INFO, info)
    elif changed:
        store.delete(TABLE_VERSIONS, table_name=[table.name for table in changed])
        store.delete(STEP_BUILDS)
