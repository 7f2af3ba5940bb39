"""Read a portfolio's bills and weather for a backtest, leaving its warehouse alone."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from ghg_assets.pipeline.engine import Engine
from ghg_assets.portfolio import Portfolio
from ghg_assets.stages import GRAPH
from ghg_assets.tables.weather import PROPERTY_STATIONS
from ghg_assets.warehouse.schema import prepare
from ghg_assets.warehouse.store import Store


@contextmanager
def bills_and_weather(folder: Path) -> Iterator[Engine]:
    """A scratch warehouse, built as far as `property_stations`."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        duckdb.connect(config={"temp_directory": scratch}) as database,
    ):
        store = Store(database)
        prepare(store, GRAPH.tables)
        engine = Engine(Portfolio.open(folder, Path(scratch)), store, GRAPH)
        for step in GRAPH.upstream([GRAPH.maker[PROPERTY_STATIONS.name]]):
            for year in engine.partitions(step):
                engine.build(step, year)
        yield engine
