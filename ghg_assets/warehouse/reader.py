"""Read the released warehouse without disturbing a run or an analyst."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb

from ghg_assets.errors import UserError
from ghg_assets.warehouse.schema import format_of
from ghg_assets.warehouse.store import Store

WAREHOUSE_FILE = "warehouse.duckdb"


@contextmanager
def read_warehouse(out: Path) -> Iterator[Store]:
    path = out / WAREHOUSE_FILE
    if not path.is_file():
        raise UserError(f"There is no warehouse at {path}. Run `ghg-assets run` first, with the same --out.")
    with ExitStack() as stack:
        try:
            store = Store(stack.enter_context(_connect(path, stack)))
            format_of(store)
        except duckdb.Error as error:
            raise UserError(
                f"{path} cannot be read as a ghg-assets warehouse ({str(error).splitlines()[0]}). "
                "Restore it from a backup, or move it away to start a new one."
            ) from error
        yield store


def released_edition(out: Path) -> str | None:
    """What identifies the released warehouse, if there is one."""
    if not (out / WAREHOUSE_FILE).is_file():
        return None
    with read_warehouse(out) as store:
        return str(store.query("select edition_id from warehouse_info").item())


def _connect(path: Path, stack: ExitStack) -> duckdb.DuckDBPyConnection:
    # Attached, not opened: DuckDB would hand back this process's open handle on a since-replaced file.
    connection = duckdb.connect()
    try:
        _attach(connection, path)
    except (duckdb.IOException, duckdb.BinderException):
        # An analyst who has the file open for writing locks out readers, but not a copy.
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        _attach(connection, Path(shutil.copy(path, scratch)))
    return connection


def _attach(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    literal = str(path).replace("'", "''")
    connection.execute(f"attach '{literal}' as warehouse (type duckdb, read_only); use warehouse")
