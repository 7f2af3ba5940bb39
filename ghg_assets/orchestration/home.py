"""Dagster's own folder, which `run` and `ui` share so that they have one run history."""

import os
import shutil
from pathlib import Path

import dagster as dg
from filelock import FileLock

from ghg_assets.portfolio import state_folder

INSTANCE_FILE = Path(__file__).with_name("dagster.yaml")


def dagster_home(out: Path) -> Path:
    """DAGSTER_HOME if it is set, or else a folder beside the warehouse."""
    if os.environ.get("DAGSTER_HOME"):
        return Path(os.environ["DAGSTER_HOME"]).resolve()
    home = state_folder(out) / "dagster"
    home.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(home.with_suffix(".lock")):
        if not home.is_dir():
            # Set up aside, so that a crash cannot leave half-made databases.
            draft = home.with_suffix(".new")
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir()
            shutil.copyfile(INSTANCE_FILE, draft / INSTANCE_FILE.name)
            with dg.DagsterInstance.from_config(str(draft)) as instance:
                _ = instance.run_storage, instance.event_log_storage, instance.schedule_storage
            draft.rename(home)
    return home
