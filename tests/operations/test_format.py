"""Published years survive upgrades."""

import hashlib

import duckdb
import pytest

from ghg_assets.errors import UserError
from ghg_assets.stages import GRAPH
from ghg_assets.tables.published import PUBLISHED
from ghg_assets.warehouse import schema
from tests.processes import assert_same_tables, publish, query, refresh, released_tables, scope2


def as_written_by_another_release(folder, *statements):
    with duckdb.connect(folder / "out/warehouse.duckdb") as connection:
        for statement in (*statements, "update warehouse_info set edition_id = 'other'"):
            connection.execute(statement)


def test_a_newer_format_is_refused_and_left_alone(published):
    as_written_by_another_release(published, "update warehouse_info set format_version = 99")
    before = (published / "out/warehouse.duckdb").read_bytes()
    with pytest.raises(UserError, match=r"format 99.*Upgrade ghg-assets"):
        refresh(published)
    assert (published / "out/warehouse.duckdb").read_bytes() == before


def test_a_migration_carries_published_years_over(published, monkeypatch):
    before = released_tables(published / "out", PUBLISHED)
    table, column = PUBLISHED[0].name, PUBLISHED[0].columns[0].name
    as_written_by_another_release(published, f"alter table {table} rename {column} to old_name")
    with pytest.raises(UserError, match="holds history"):
        refresh(published)

    def migrate(store):
        store.connection.execute(f"alter table {table} rename old_name to {column}")

    monkeypatch.setitem(schema.MIGRATIONS, schema.FORMAT_VERSION, migrate)
    monkeypatch.setattr(schema, "FORMAT_VERSION", schema.FORMAT_VERSION + 1)
    refresh(published)
    assert query(published / "out", "select format_version from warehouse_info") == [(schema.FORMAT_VERSION,)]
    assert_same_tables(released_tables(published / "out", PUBLISHED), before)


def test_other_tables_are_rebuilt_when_their_columns_change(published):
    as_written_by_another_release(published, "alter table inventory drop scope2_location_tco2e")
    with pytest.raises(UserError, match="An earlier release"):
        publish(published, 2018)
    refresh(published)
    assert scope2(published / "out") == [6, 6]


def test_a_file_that_is_no_warehouse_is_not_overwritten(published):
    (published / "out/warehouse.duckdb").write_text("something else")
    with pytest.raises(UserError, match="Restore it from a backup"):
        refresh(published)
    assert (published / "out/warehouse.duckdb").read_text() == "something else"


def test_kept_tables_change_only_with_the_format_version():
    """On failure: raise FORMAT_VERSION, add its migration and a test of it, then add the new digest here."""
    kept = sorted((t.name, c.name, c.sql_type) for t in GRAPH.tables if t.kept for c in t.columns)
    digests = {1: "9f0096f264f14e76"}
    assert hashlib.sha256(repr(kept).encode()).hexdigest()[:16] == digests[schema.FORMAT_VERSION]
    assert set(schema.MIGRATIONS) == set(range(1, schema.FORMAT_VERSION))
