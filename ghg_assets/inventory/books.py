"""From use, shares, scopes, factors and RECs to each account's emissions.

The inventory applies this to the warehouse's own tables, and restatements to mixes of published and current.
"""

from dataclasses import dataclass
from typing import Generic, TypeVar

import polars as pl

from ghg_assets.pipeline.context import Context
from ghg_assets.tables.inventory import REC_CLAIMS
from ghg_assets.tables.model import Table
from ghg_assets.units import energy_contents

# A table is read in place, in the step's declared slice, since consumption is too large to copy.
Use = Table | pl.DataFrame
Use_co = TypeVar("Use_co", bound=Use, covariant=True)


@dataclass(frozen=True)
class Books(Generic[Use_co]):
    """Rows shaped like `consumption`, `share_periods`, `account_scopes`, `applied_factors` and `recs`."""

    use: Use_co
    shares: pl.DataFrame
    scopes: pl.DataFrame
    factors: pl.DataFrame
    recs: pl.DataFrame


def net_use(ctx: Context, use: Use, shares: pl.DataFrame, scopes: pl.DataFrame) -> pl.DataFrame:
    """One row per year, entity and account: its use weighted by `shares`, net of its submeters."""
    return ctx.sql(
        "inventory/net_use", shares=shares, scopes=scopes, contents=energy_contents(), **_named(use)
    )


def rec_claims(ctx: Context, books: Books[Use]) -> pl.DataFrame:
    """One row per year, entity, property and REC contract that counts: its weighted volume."""
    if books.recs.is_empty():
        return REC_CLAIMS.empty().drop("reporting_year")
    return ctx.sql(
        "inventory/rec_claims",
        shares=books.shares,
        scopes=books.scopes,
        contracts=books.recs,
        **_named(books.use),
    )


def account_emissions(
    ctx: Context, net: pl.DataFrame, claims: pl.DataFrame, factors: pl.DataFrame
) -> pl.DataFrame:
    """The rows of `net_use` with their RECs and emissions, which are null where a factor is missing."""
    return ctx.sql("inventory/account_emissions", net=net, claims=claims, rates=factors)


def _named(use: Use) -> dict[str, object]:
    return {"use_table": use.name} if isinstance(use, Table) else {"use_table": "given_use", "given_use": use}
