"""Parsed bill files, kept as Parquet so that an unchanged file is never parsed again."""

import hashlib
import json
import shutil
from dataclasses import asdict, dataclass
from pathlib import Path

import polars as pl

from ghg_assets.feeds.bill_files import read_bill_file
from ghg_assets.feeds.bill_rows import Feed
from ghg_assets.portfolio import InputFile
from ghg_assets.settings import Settings
from ghg_assets.shipped import code_digest
from ghg_assets.tables.bills import FEED_ACCOUNTS

PARTS = ("rows", "accounts", "properties", "sizes")
SUMMARY = "summary.json"
NAMED = ("account_id", "property_id", "utility")


@dataclass(frozen=True)
class Summary:
    """`tables` has the name, format and row counts of each sheet, as BILL_FILES names them."""

    tables: list[dict[str, str | int]]
    notes: list[str]
    part_bytes: list[int]


@dataclass(frozen=True)
class Parsed:
    folder: Path
    summary: Summary


def parse_all(files: tuple[InputFile, ...], settings: Settings, cache: Path) -> list[Parsed]:
    """Parse the files that are new or changed, and forget those that are gone."""
    folders = [cache / _key(file, settings) for file in files]
    for dead in set(cache.iterdir()) - set(folders):
        shutil.rmtree(dead, ignore_errors=True)
    return [
        Parsed(folder, _stored(folder) or _store(file, settings, folder))
        for file, folder in zip(files, folders, strict=True)
    ]


def scan(parsed: list[Parsed], part: str) -> pl.LazyFrame:
    """One of PARTS, over all the files. `sizes` has the number of rows of each account."""
    return pl.scan_parquet([_path(one.folder, part) for one in parsed], glob=False, hive_partitioning=False)


def _path(folder: Path, part: str) -> Path:
    return folder / f"{part}.parquet"


def _key(file: InputFile, settings: Settings) -> str:
    mapping = settings.bills.mapping_for(file.name)
    bearing = [
        file.name,
        file.sha256,
        code_digest(),
        mapping and mapping.model_dump(),
        settings.reading.model_dump(exclude={"files"}),
        settings.reading.for_file(file.name).model_dump(),
    ]
    return hashlib.sha256(json.dumps(bearing).encode()).hexdigest()[:32]


def _stored(folder: Path) -> Summary | None:
    """The summary is written last, so an entry that a crash cut short has none, or the wrong sizes."""
    try:
        summary = Summary(**json.loads((folder / SUMMARY).read_bytes()))
        return summary if summary.part_bytes == _part_bytes(folder) else None
    except (OSError, ValueError):
        return None


def _part_bytes(folder: Path) -> list[int]:
    return [_path(folder, part).stat().st_size for part in PARTS]


def _store(file: InputFile, settings: Settings, folder: Path) -> Summary:
    feeds = read_bill_file(file, settings.bills.mapping_for(file.name), settings.reading)
    named = [(feed.source_file or file.name, feed) for feed in feeds]
    rows = pl.concat(feed.rows.with_columns(source_file=pl.lit(name)) for name, feed in named)
    frames = (
        rows,
        _accounts(rows, feeds),
        pl.concat(feed.properties for feed in feeds),
        rows.group_by("account_id").len(),
    )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / SUMMARY).unlink(missing_ok=True)
    for part, frame in zip(PARTS, frames, strict=True):
        # Through a Python file, so that a full disk is an OSError.
        with _path(folder, part).open("wb") as stream:
            frame.write_parquet(stream, compression="lz4")
    tables: list[dict[str, str | int]] = [
        {
            "source_file": name,
            "format": feed.format,
            "rows_read": feed.rows_read,
            "rows_filtered": feed.rows_filtered,
        }
        for name, feed in named
    ]
    summary = Summary(tables, [note for feed in feeds for note in feed.notes], _part_bytes(folder))
    (folder / SUMMARY).write_text(json.dumps(asdict(summary)), encoding="utf-8")
    return summary


def _accounts(rows: pl.DataFrame, feeds: list[Feed]) -> pl.DataFrame:
    """The accounts whose usable rows name a property or a utility, with what else the feed knows of them."""
    named = (
        rows.lazy()
        .filter(
            pl.col("reason").is_null(),
            pl.col("flow").is_null(),
            pl.col("account_id").is_not_null(),
            pl.col("property_id").is_not_null() | pl.col("utility").is_not_null(),
        )
        .group_by(*NAMED, "source_file")
        .agg(pl.col("source_row").min())
        .collect()
    )
    details = pl.concat(feed.accounts for feed in feeds).unique("account_id", keep="first")
    details = details.select("account_id", "space", "opened_on", "closed_on")
    return FEED_ACCOUNTS.conform(named.join(details, on="account_id", how="left"))
