"""What is kept of each bill file, so that an unchanged one is never parsed again."""

from pathlib import Path

import polars as pl

from ghg_assets.feeds.bills.recognise import read_bill_file
from ghg_assets.feeds.bills.rows import Feed
from ghg_assets.feeds.parse_cache import parsed_folders
from ghg_assets.portfolio import InputFile
from ghg_assets.settings import Settings
from ghg_assets.tables.bills import FEED_ACCOUNTS

NAMED = ("account_id", "property_id", "utility")
SHEETS = pl.Schema(
    {
        "source_file": pl.String(),
        "format": pl.String(),
        "rows_read": pl.Int64(),
        "rows_filtered": pl.Int64(),
        "notes": pl.List(pl.String),
    }
)


def parse_all(files: tuple[InputFile, ...], settings: Settings, cache: Path) -> list[Path]:
    """A folder per file: its `rows`, `sheets`, `accounts`, `properties` and rows per account (`sizes`)."""
    return parsed_folders(
        files, cache, lambda file: _bearing(file, settings), lambda file: _parse(file, settings)
    )


def _bearing(file: InputFile, settings: Settings) -> object:
    mapping = settings.bills.mapping_for(file.name)
    return [
        mapping and mapping.model_dump(),
        settings.reading.model_dump(exclude={"files"}),
        settings.reading.for_file(file.name).model_dump(),
    ]


def _parse(file: InputFile, settings: Settings) -> dict[str, pl.DataFrame]:
    feeds = read_bill_file(file, settings.bills.mapping_for(file.name), settings.reading)
    named = [(feed.source_file or file.name, feed) for feed in feeds]
    rows = pl.concat(feed.rows.with_columns(source_file=pl.lit(name)) for name, feed in named)
    sheets = [(name, feed.format, feed.rows_read, feed.rows_filtered, feed.notes) for name, feed in named]
    return {
        # They are read back by ranges of accounts.
        "rows": rows if rows["account_id"].is_sorted() else rows.sort("account_id", maintain_order=True),
        "sheets": pl.DataFrame(sheets, SHEETS, orient="row"),
        "accounts": _accounts(rows, feeds),
        "properties": pl.concat(feed.properties for feed in feeds),
        "sizes": rows.group_by("account_id").len(),
    }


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
