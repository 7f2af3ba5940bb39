"""The accounts: those of accounts.csv, and those whose feed names their property and utility."""

import polars as pl

from ghg_assets.feeds.register import read_register, source_of
from ghg_assets.feeds.rules import refuse, refuse_repeats, refuse_reversed, refuse_unknown
from ghg_assets.pipeline.context import Context
from ghg_assets.registers.areas import with_both_areas
from ghg_assets.registers.blanks import with_blanks_from
from ghg_assets.tables.bills import FEED_ACCOUNTS
from ghg_assets.tables.registers import ACCOUNTS, PAID_BY, PROPERTIES
from ghg_assets.wording import some_of

SOURCE = source_of(ACCOUNTS)


def build_accounts(ctx: Context) -> pl.DataFrame:
    properties = ctx.read(PROPERTIES, "property_id")["property_id"]
    listed = read_register(ctx, SOURCE)
    refuse_repeats(listed, ACCOUNTS.key)
    refuse_unknown(listed, "property_id", properties, "properties.csv")
    refuse_reversed(listed, "opened_on", "closed_on")
    in_feeds = _in_feeds(ctx, properties)
    listed = with_blanks_from(listed, in_feeds, "account_id", ("space", "opened_on", "closed_on"))
    unlisted = _at_only_property(ctx, in_feeds.join(listed, on="account_id", how="anti"), listed, properties)
    named = unlisted.drop_nulls(["property_id", "utility"]).with_columns(paid_by=pl.lit(PAID_BY.default))
    if listed.height and named.height:
        ctx.note(
            f"Accounts that the bills name and accounts.csv does not were taken as paid by the landlord: "
            f"{named.height:,}, such as '{named['account_id'].min()!s}'."
        )
    rows = pl.concat([with_both_areas(listed), named], how="diagonal")
    if rows["parent_account_id"].count():
        _check_parents(rows)
        _refuse_cycles(rows)
    return rows.sort("account_id")


def _in_feeds(ctx: Context, properties: pl.Series) -> pl.DataFrame:
    """One row per account, whatever the order of the files. Bills that contradict it are rejected later."""
    named = ctx.read(FEED_ACCOUNTS).filter(pl.col("property_id").is_in(properties.implode()).fill_null(True))
    return (
        named.sort("property_id", "utility", "source_file", "source_row", nulls_last=True)
        .group_by("account_id")
        .agg(pl.all().drop_nulls().first())
    )


def _at_only_property(
    ctx: Context, unlisted: pl.DataFrame, listed: pl.DataFrame, properties: pl.Series
) -> pl.DataFrame:
    """Green Button names no property. A listed account of that utility could be the same meter, though."""
    unplaced = pl.col("property_id").is_null() & ~pl.col("utility").is_in(listed["utility"].implode())
    if properties.len() != 1 or not (placed := some_of(unlisted.filter(unplaced)["account_id"])):
        return unlisted
    ctx.note(
        f"Accounts whose bills name no property were placed at the only one, '{properties[0]}': {placed}."
    )
    only = pl.when(unplaced).then(pl.lit(properties[0]))
    return unlisted.with_columns(pl.col("property_id").fill_null(only))


def _check_parents(rows: pl.DataFrame) -> None:
    mend = "Name the meter that feeds it, or leave parent_account_id blank."
    refuse(
        rows, pl.col("parent_account_id") == pl.col("account_id"), "'{account_id}' is its own parent", mend
    )
    refuse_unknown(rows, "parent_account_id", rows["account_id"], "accounts.csv")
    parents = rows.select(
        parent_account_id="account_id", parent_property="property_id", parent_utility="utility"
    )
    submeters = rows.join(parents, on="parent_account_id")
    refuse(
        submeters,
        pl.col("property_id") != pl.col("parent_property"),
        "submeter '{account_id}' is at '{property_id}', but its parent '{parent_account_id}' "
        "is at '{parent_property}'",
        mend,
    )
    refuse(
        submeters,
        pl.col("utility") != pl.col("parent_utility"),
        "submeter '{account_id}' is for {utility}, but its parent '{parent_account_id}' for {parent_utility}",
        mend,
    )


def _refuse_cycles(rows: pl.DataFrame) -> None:
    """Each round doubles the distance climbed, so after the last only a cycle is left to land in."""
    climbed = rows.select("account_id", above="parent_account_id").drop_nulls()
    for _ in range(climbed.height.bit_length()):
        higher = climbed.select(above="account_id", higher="above")
        climbed = climbed.join(higher, on="above").select("account_id", above="higher")
    refuse(
        rows,
        pl.col("account_id") == pl.lit(climbed["above"].min(), pl.String),
        "submeter '{account_id}' leads back to itself through its parent '{parent_account_id}'",
        "Leave parent_account_id blank on the main meter.",
    )
