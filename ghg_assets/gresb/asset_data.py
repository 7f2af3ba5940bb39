"""A year's asset data: the rows that are given, and for every other held property what its bills show."""

import polars as pl

from ghg_assets.feeds.rules import refuse
from ghg_assets.gresb import consistency
from ghg_assets.gresb.buildings import SPACES, WORKS, read_spaces, read_works
from ghg_assets.gresb.fields import THRESHOLDS
from ghg_assets.gresb.notes import note_unknown_types
from ghg_assets.pipeline.context import Context
from ghg_assets.pipeline.step import Built, Check, Step
from ghg_assets.shipped import reference
from ghg_assets.tables.bills import BILLS
from ghg_assets.tables.boundaries import HOLDING_PERIODS
from ghg_assets.tables.consumption import CONSUMPTION
from ghg_assets.tables.estimates import METER_REPLACEMENTS
from ghg_assets.tables.factors import ANNUAL_FACTORS
from ghg_assets.tables.gresb_data import (
    ASSET_KEY,
    GRESB_ACCOUNTS,
    GRESB_ASSETS,
    GRESB_FIGURES,
    GRESB_GIVEN_ASSETS,
    GRESB_GIVEN_FIGURES,
)
from ghg_assets.tables.registers import ACCOUNTS, PROPERTIES
from ghg_assets.units import energy_contents
from ghg_assets.wording import some_of


def _place_accounts(
    ctx: Context, held: pl.DataFrame, spaces: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each property's layout, and each open account's place in it with its data."""
    open_accounts = ctx.sql("gresb/open_accounts", held=held, utilities=reference("gresb/utilities"))
    layouts = ctx.sql("gresb/layouts", held=held, open_accounts=open_accounts, spaces=spaces)
    account_data = ctx.sql(
        "gresb/account_data",
        open_accounts=open_accounts,
        contents=energy_contents(),
        **THRESHOLDS,
        **ctx.settings.gresb.model_dump(),
    )
    accounts = ctx.sql(
        "gresb/gresb_accounts", open_accounts=open_accounts, layouts=layouts, account_data=account_data
    )
    refuse(
        accounts.filter(pl.col("space_m2") == 0, ~pl.col("is_submeter"))
        .join(layouts, on="property_id")
        .sort("account_id"),
        pl.lit(True),
        "account '{account_id}' serves the {control}-controlled {space}, which has no area here",
        "Give that sub-space its area, or correct the account's space or paid_by.",
    )
    return layouts, accounts


def _note_assumptions(ctx: Context, derived: pl.DataFrame, accounts: pl.DataFrame) -> None:
    no_factor = accounts.filter(
        pl.col("topic") == "energy", pl.col("amount").is_not_null(), pl.col("tco2e").is_null()
    )
    assumptions = {
        "GRESB's figures leave out properties with no floor area: {}.": (
            derived.filter(pl.col("size_m2").fill_null(0) == 0)["partners_id"]
        ),
        "GRESB's sub-space areas were assumed from the accounts of {}. Give them in gresb_spaces.csv.": (
            derived.filter("is_guess")["partners_id"]
        ),
        "Accounts with no factor lower GRESB's GHG coverage: {}. Add it to factors.csv.": no_factor[
            "account_id"
        ],
    }
    for assumption, ids in assumptions.items():
        if len(ids):
            ctx.note(assumption.format(some_of(ids)))
    note_unknown_types(ctx, derived["property_type_code"])


def _derive(ctx: Context, held: pl.DataFrame, spaces: pl.DataFrame, works: pl.DataFrame) -> Built:
    layouts, accounts = _place_accounts(ctx, held, spaces)
    figures = ctx.sql("gresb/property_figures", placed_accounts=accounts, layouts=layouts)
    assets = ctx.sql(
        "gresb/derived_assets",
        held=held,
        layouts=layouts,
        placed_accounts=accounts,
        figures=figures,
        works=works,
        property_types=reference("gresb/property_types"),
    )
    _note_assumptions(ctx, assets, accounts)
    if replaced := held.height - assets.height:
        ctx.note(f"gresb_assets.csv replaces the bills of {replaced:,} asset(s) in {ctx.year}.")
    yield GRESB_ACCOUNTS, accounts
    yield GRESB_ASSETS, assets
    yield GRESB_FIGURES, assets.select(ASSET_KEY).join(figures, left_on="partners_id", right_on="property_id")


def _build(ctx: Context) -> Built:
    spaces, works = read_spaces(ctx), read_works(ctx)
    pieces = {
        GRESB_ASSETS: [ctx.read(GRESB_GIVEN_ASSETS)],
        GRESB_FIGURES: [ctx.read(GRESB_GIVEN_FIGURES)],
        GRESB_ACCOUNTS: [GRESB_ACCOUNTS.empty()],
    }
    held = ctx.sql("gresb/held_properties")
    if held.height and ctx.year >= (ctx.settings.gresb.from_year or ctx.year):
        for table, rows in _derive(ctx, held, spaces, works):
            pieces[table].append(table.conform(rows))
    return [(table, pl.concat(frames)) for table, frames in pieces.items()]


STEP = Step(
    "gresb_asset_data",
    "gresb",
    (GRESB_ASSETS, GRESB_FIGURES, GRESB_ACCOUNTS),
    _build,
    reads=(
        GRESB_GIVEN_ASSETS.years(),
        GRESB_GIVEN_FIGURES.years(),
        PROPERTIES,
        ACCOUNTS,
        HOLDING_PERIODS,
        METER_REPLACEMENTS,
        BILLS.years(),
        CONSUMPTION.years(before=1),
        ANNUAL_FACTORS,
    ),
    sources=(SPACES, WORKS),
    checks=(
        Check(
            GRESB_FIGURES,
            "areas_consistent",
            "Covered area is within the maximum and the maximum within its space, and amounts have areas.",
            lambda ctx: consistency.inconsistent_figures(ctx.read(GRESB_FIGURES)),
        ),
        Check(
            GRESB_ASSETS,
            "spaces_add_up",
            "The common area and the tenant spaces add up to the asset.",
            lambda ctx: consistency.inconsistent_assets(ctx.read(GRESB_ASSETS)),
        ),
    ),
)
