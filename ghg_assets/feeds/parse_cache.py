"""Parsed input files, kept as Parquet so that an unchanged file is not parsed again."""

import hashlib
import json
import shutil
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import polars as pl

from ghg_assets.portfolio import InputFile
from ghg_assets.shipped import code_digest

SIZES = "sizes.json"
# Small, so that a scan for a range of a sorted column skips most of a file.
ROW_GROUP = 25_000


def parsed_folders(
    files: Sequence[InputFile],
    cache: Path,
    bearing: Callable[[InputFile], object],
    parse: Callable[[InputFile], Mapping[str, pl.DataFrame]],
) -> list[Path]:
    """A folder of frames for each file. `bearing` gives the settings that `parse` depends on, for JSON."""
    folders = [cache / _key(file, bearing(file)) for file in files]
    for gone in set(cache.iterdir()) - set(folders):
        shutil.rmtree(gone, ignore_errors=True)
    for file, folder in zip(files, folders, strict=True):
        if not _is_whole(folder):
            _store(parse(file), folder)
    return folders


def scan(folders: Sequence[Path], part: str) -> pl.LazyFrame:
    """One of the frames, over several files."""
    paths = [folder / f"{part}.parquet" for folder in folders]
    return pl.scan_parquet(paths, glob=False, hive_partitioning=False)


def _key(file: InputFile, bearing: object) -> str:
    parts = json.dumps([file.name, file.sha256, code_digest(), bearing])
    return hashlib.sha256(parts.encode()).hexdigest()[:32]


def _sizes(folder: Path) -> dict[str, int]:
    return {path.name: path.stat().st_size for path in folder.glob("*.parquet")}


def _is_whole(folder: Path) -> bool:
    """The sizes are written last, so an entry that a crash cut short has none, or the wrong ones."""
    try:
        return bool(json.loads((folder / SIZES).read_bytes()) == _sizes(folder))
    except (OSError, ValueError):
        return False


def _store(frames: Mapping[str, pl.DataFrame], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / SIZES).unlink(missing_ok=True)
    for part, frame in frames.items():
        # Through a Python file, so that a full disk is an OSError.
        with (folder / f"{part}.parquet").open("wb") as stream:
            frame.write_parquet(stream, compression="lz4", row_group_size=ROW_GROUP)
    (folder / SIZES).write_text(json.dumps(_sizes(folder)), encoding="utf-8")
