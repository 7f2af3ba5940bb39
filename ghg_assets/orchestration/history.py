"""Dagster's own SQLite event log, on connections that stay open for the length of a run."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from dagster._core.storage.event_log import SqliteEventLogStorage
from dagster._serdes import ConfigurableClassData
from sqlalchemy import Connection, Engine, create_engine

BUSY_SECONDS = 30


class KeptOpenEventLog(SqliteEventLogStorage):
    """The stock class connects and compiles anew for each event, which is most of a small run's time."""

    @classmethod
    def from_config_value(
        cls, inst_data: ConfigurableClassData | None, config_value: Mapping[str, Any]
    ) -> "KeptOpenEventLog":
        return cls(inst_data=inst_data, **config_value)

    @cached_property
    def _engines(self) -> dict[str, Engine]:
        return {}

    @contextmanager
    def _connect(self, shard: str) -> Iterator[Connection]:
        if shard not in self._engines:
            # The stock connection creates the shard.
            with super()._connect(shard):
                pass
            engine = create_engine(self.conn_string_for_shard(shard), connect_args={"timeout": BUSY_SECONDS})
            with engine.connect() as connection:
                # With a write-ahead log, a power cut may then lose the last events but cannot tear the file.
                connection.exec_driver_sql("pragma synchronous = normal")
            self._engines[shard] = engine
        with self._db_lock, self._engines[shard].begin() as connection:
            yield connection

    def dispose(self) -> None:
        for engine in self._engines.values():
            engine.dispose()
        super().dispose()
