"""Real PostgreSQL and Redis servers on loopback, each with a password."""

import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.processes import free_port, running, wait_for

PASSWORD = "fictional-Pa55word"


def _postgres_program(name):
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    return found or pytest.skip("PostgreSQL is not installed")


@pytest.fixture(scope="module")
def servers():
    """The environment that points at the two servers."""
    pytest.importorskip("dagster_celery", reason="the cluster extra is not installed")
    if not shutil.which("redis-server"):
        pytest.skip("Redis is not installed")
    initdb, postgres = _postgres_program("initdb"), _postgres_program("postgres")
    # PostgreSQL refuses to run as root, and pytest's own folders are closed to other users.
    user = {"user": "postgres"} if os.geteuid() == 0 else {}
    postgres_port, redis_port = free_port(), free_port()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "password").write_text(PASSWORD)
        if user:
            shutil.chown(folder, "postgres")
        setup = [
            initdb,
            "-D",
            "data",
            "-U",
            "ghg",
            "-A",
            "scram-sha-256",
            "--pwfile",
            "password",
            "-E",
            "UTF8",
            "-N",
        ]
        subprocess.run(setup, cwd=folder, check=True, capture_output=True, **user)
        database = [postgres, "-D", "data", "-h", "127.0.0.1", "-p", str(postgres_port), "-k", "", "-F"]
        broker = ["redis-server", "--bind", "127.0.0.1", "--port", str(redis_port), "--requirepass", PASSWORD]
        log = folder / "servers.log"
        with running(database, log, signal.SIGINT, cwd=folder, **user), running(broker, log, cwd=folder):
            wait_for(lambda: log.read_text().lower().count("ready to accept connections") == 2)
            yield {
                "GHG_ASSETS_POSTGRES_URL": f"postgresql://ghg:{PASSWORD}@127.0.0.1:{postgres_port}/postgres",
                "GHG_ASSETS_REDIS_URL": f"redis://:{PASSWORD}@127.0.0.1:{redis_port}/0",
            }
