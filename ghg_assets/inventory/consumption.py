"""Spread bills and estimates into months, and sum each account's year."""

from datetime import date

import polars as pl

from ghg_assets.inventory.books import net_use
from ghg_assets.pipeline.context import Context
from ghg_assets.pipeline.step import sql_check, sql_step, table_step
from ghg_assets.tables.bills import BILLS
from ghg_assets.tables.boundaries import ACCOUNT_SCOPES
from ghg_assets.tables.consumption import ACCOUNT_USE, CONSUMPTION
from ghg_assets.tables.estimates import ESTIMATES


def _account_use(ctx: Context) -> pl.DataFrame:
    scopes = ctx.read(ACCOUNT_SCOPES)
    whole_year = scopes.unique("property_id").select(
        "property_id",
        year=pl.lit(ctx.year),
        entity_id=pl.lit(""),
        start_date=pl.lit(date(ctx.year, 1, 1)),
        end_date=pl.lit(date(ctx.year + 1, 1, 1)),
        share=pl.lit(1.0),
    )
    return net_use(ctx, CONSUMPTION, whole_year, scopes)


STEPS = (
    sql_step(
        CONSUMPTION,
        "consumption",
        (BILLS.years(), ESTIMATES.years()),
        (
            sql_check(
                CONSUMPTION,
                "consumption/quantities_conserved",
                "Each account's months add up to the year's part of its bills and estimates.",
            ),
        ),
    ),
    table_step(
        ACCOUNT_USE,
        "consumption",
        _account_use,
        (CONSUMPTION, ACCOUNT_SCOPES),
        (
            sql_check(
                ACCOUNT_USE,
                "consumption/submeters_within_parents",
                "Submeters read no more in a year than their parent. Those that do are capped at it.",
                blocking=False,
            ),
        ),
    ),
)
