"""A year's asset data: the rows that are given, and for every other held property what its bills show."""

import polars as pl

from ghg_assets.feeds.rules import refuse
from ghg_assets.gresb import consistency
from ghg_assets.gresb.accounts import open_accounts, place
from ghg_assets.gresb.buildings import SPACES, WORKS, in_force, read_spaces, read_works, works_within
from ghg_assets.gresb.facts import PROPERTY_FACTS, describe
from ghg_assets.gresb.layouts import lay_out
from ghg_assets.gresb.notes import note_unknown_types
from ghg_assets.pipeline.context import Context
from ghg_assets.pipeline.step import Built, Check, Step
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
    SPACE_SIZES,
)
from ghg_assets.tables.registers import ACCOUNTS, PROPERTIES
from ghg_assets.wording import some_of

_SIZES = ("whole_building", "size_m2", *(column.name for column in SPACE_SIZES))


def _refuse_accounts_without_space(accounts: pl.DataFrame, layouts: pl.DataFrame) -> None:
    homeless = accounts.filter(pl.col("space_m2") == 0, ~pl.col("is_submeter"))
    if homeless.height:
        refuse(
            homeless.join(layouts, on="property_id").sort("account_id"),
            pl.lit(True),
            "account '{account_id}' serves the {control}-controlled {space}, which has no area here",
            "Give that sub-space its area, or correct the account's space or paid_by.",
        )


def _note_assumptions(ctx: Context, derived: pl.DataFrame, accounts: pl.DataFrame) -> None:
    no_factor = accounts.filter(pl.col("tco2e").is_null(), topic="energy").drop_nulls("amount")["account_id"]
    assumptions = {
        "GRESB's figures leave out properties with no floor area: {}.": (
            derived.filter(pl.col("size_m2").fill_null(0) == 0)["partners_id"]
        ),
        "GRESB's sub-space areas were assumed from the accounts of {}. Give them in gresb_spaces.csv.": (
            derived.filter("is_guess")["partners_id"]
        ),
        "Accounts with no factor lower GRESB's GHG coverage: {}. Add it to factors.csv.": no_factor,
    }
    for assumption, ids in assumptions.items():
        if len(ids):
            ctx.note(assumption.format(some_of(ids)))
    note_unknown_types(ctx, derived["property_type_code"])


def _derive(ctx: Context, held: pl.DataFrame, given: pl.DataFrame) -> Built:
    spaces, works = read_spaces(ctx), read_works(ctx)
    properties = ctx.read(PROPERTIES, *PROPERTY_FACTS).join(held, on="property_id", how="semi")
    accounts = open_accounts(ctx, held)
    layouts = lay_out(properties, accounts, in_force(spaces, ctx.year))
    accounts = place(accounts, layouts)
    _refuse_accounts_without_space(accounts, layouts)
    figures = ctx.sql("gresb/property_figures", placed_accounts=accounts, layouts=layouts)
    facts = describe(properties, layouts, accounts, works_within(works, ctx.year))
    assets = (
        held.join(facts, on="property_id")
        .with_columns(year=pl.lit(ctx.year, pl.Int64), partners_id="property_id")
        .join(given, on=ASSET_KEY, how="anti")
    )
    _note_assumptions(ctx, assets, accounts)
    if replaced := held.height - assets.height:
        ctx.note(f"gresb_assets.csv replaces the bills of {replaced:,} asset(s) in {ctx.year}.")
    yield GRESB_ACCOUNTS, accounts.with_columns(year=ctx.year)
    yield GRESB_ASSETS, assets
    yield GRESB_FIGURES, assets.select(ASSET_KEY).join(figures, left_on="partners_id", right_on="property_id")


def _build(ctx: Context) -> Built:
    given = ctx.read(GRESB_GIVEN_ASSETS)
    pieces = {GRESB_ASSETS: [given], GRESB_FIGURES: [ctx.read(GRESB_GIVEN_FIGURES)], GRESB_ACCOUNTS: []}
    if ctx.year >= (ctx.settings.gresb.from_year or ctx.year):
        held = ctx.sql("gresb/held_properties")
        for table, rows in _derive(ctx, held, given) if held.height else ():
            pieces[table].append(table.conform(rows))
    return [(table, pl.concat(frames)) for table, frames in pieces.items() if frames]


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
            lambda ctx: consistency.inconsistent_assets(ctx.read(GRESB_ASSETS, *ASSET_KEY, *_SIZES)),
        ),
    ),
)
