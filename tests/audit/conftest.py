from datetime import UTC, datetime

import pytest

from ghg_assets.audit.publish import freeze
from ghg_assets.tables.published import PUBLISHED


@pytest.fixture(scope="session")
def publish():
    """`publish(results, year)` freezes a year in that in-memory warehouse, and returns the version."""

    def run(results, year):
        engine = results.engine
        settings = engine.portfolio.settings.model_dump_json()
        results.frame("update warehouse_info set settings_json = $settings", settings=settings)
        version = engine.store.transact(lambda: freeze(engine.store, year, datetime(2025, 4, 1, tzinfo=UTC)))
        for table in PUBLISHED:
            engine.ledger.record_version(table)
        return version

    return run
