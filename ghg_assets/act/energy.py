"""Whole-building energy and emissions from the warehouse, from five years back to the reporting year."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from ghg_assets.act.rules import years
from ghg_assets.inventory.books import net_use
from ghg_assets.inventory.boundaries import share_periods
from ghg_assets.inventory.factor_choice import require_factors
from ghg_assets.pipeline.context import Context
from ghg_assets.tables.act_inputs import ENERGY_UTILITIES
from ghg_assets.tables.boundaries import ACCOUNT_SCOPES, HOLDING_PERIODS
from ghg_assets.tables.consumption import CONSUMPTION
from ghg_assets.tables.estimates import UNFILLED_GAPS
from ghg_assets.tables.factors import ANNUAL_FACTORS
from ghg_assets.tables.inventory import ACCOUNT_EMISSIONS
from ghg_assets.tables.model import Slice, Table
from ghg_assets.tables.registers import ACCOUNTS, PROPERTIES
from ghg_assets.tables.shared import MANAGER
from ghg_assets.units import energy_contents

YEARS_BACK = years("gap_years")
READS: tuple[Table | Slice, ...] = (
    *(table.years(before=YEARS_BACK) for table in (CONSUMPTION, ANNUAL_FACTORS, UNFILLED_GAPS)),
    *(ACCOUNT_EMISSIONS, ACCOUNT_SCOPES, HOLDING_PERIODS, ACCOUNTS, PROPERTIES),
)
# Stands in for an entity that holds a building for the whole reporting year. No real id is blank.
WHOLE_YEAR = ""
BUILDING_YEAR = ["entity_id", "property_id", "year"]
USE = (*BUILDING_YEAR, "account_id", "utility", "scope", "quantity", "estimated_quantity", "energy_ekwh")
DELIVERED = ["fuel_oil", "propane"]


@dataclass(frozen=True)
class Measured:
    # Rows of `act_energy`, for the buildings that count.
    energy: pl.DataFrame
    # See building_years.sql and company_years.sql.
    buildings: pl.DataFrame
    companies: pl.DataFrame


def measure(ctx: Context) -> Measured:
    settings = ctx.settings.act
    shares = _with_whole_years(ctx, share_periods(ctx, ctx.year - YEARS_BACK))
    factors = ctx.read(ANNUAL_FACTORS).filter(pl.col("utility").is_in(ENERGY_UTILITIES))
    account_years = ctx.sql("act/account_years", contents=energy_contents())
    meters = ctx.sql(
        "act/meters",
        account_years=account_years,
        contents=energy_contents(),
        delivered=DELIVERED,
        delivery_wait_days=years("delivery_wait_days"),
    )
    areas = ctx.sql("act/floor_areas", shares=shares)
    energy = ctx.sql(
        "act/building_energy",
        metered=_by_energy(_used(ctx, shares, factors), account_years, meters),
        rates=factors_per_kwh(factors),
        missing=ctx.sql("act/missing_energy", shares=shares, account_years=account_years, meters=meters),
        tenant_gaps=ctx.sql("act/tenant_gaps", meters=meters, common_share=settings.common_area_share),
        manager=MANAGER,
        estimate=ctx.settings.estimate,
        areas=areas,
    )
    buildings = ctx.sql(
        "act/building_years",
        energy=energy,
        min_completeness=settings.min_building_completeness,
        areas=areas,
        meters=meters,
    )
    counted = buildings.filter(pl.col("left_out").is_null())
    companies = ctx.sql("act/company_years", buildings=buildings, min_billed_share=settings.min_billed_share)
    return Measured(energy.join(counted, on=BUILDING_YEAR, how="semi"), buildings, companies)


def factors_per_kwh(factors: pl.DataFrame) -> pl.DataFrame:
    """From rows of `annual_factors`, one per property, year and energy."""
    per_kwh = pl.col("location_kgco2e_per_unit") / pl.col("ekwh_per_unit")
    return (
        factors.join(energy_contents(), on="utility")
        .group_by("property_id", "year", "utility")
        .agg(kgco2e_kwh=per_kwh.mean())
    )


def _with_whole_years(ctx: Context, shares: pl.DataFrame) -> pl.DataFrame:
    """A building bought in July is restated on half a year, but its outlook should start from a whole one."""
    first, after = date(ctx.year, 1, 1), date(ctx.year + 1, 1, 1)
    bought = shares.filter(pl.col("start_date") > first).select("property_id").unique()
    whole = bought.join(ctx.read(PROPERTIES, "property_id", "opened_on"), on="property_id").select(
        "property_id",
        entity_id=pl.lit(WHOLE_YEAR),
        year=ctx.year,
        start_date=pl.max_horizontal("opened_on", pl.lit(first)),
        end_date=after,
        share=1.0,
    )
    return pl.concat([shares, whole], how="diagonal_relaxed")


def _used(ctx: Context, shares: pl.DataFrame, factors: pl.DataFrame) -> pl.DataFrame:
    """Each account's weighted use, with the year's own factor. The inventory has it for its own window."""
    in_inventory = (pl.col("year") >= ctx.base_year) & (pl.col("entity_id") != WHOLE_YEAR)
    scopes = ctx.read(ACCOUNT_SCOPES).filter(pl.col("utility").is_in(ENERGY_UTILITIES))
    # Year by year, so that each query skips the rest of `consumption`.
    others = (
        net_use(ctx, CONSUMPTION, of_year, scopes).select(USE)
        for of_year in shares.filter(~in_inventory).partition_by("year")
    )
    used = pl.concat(
        [ctx.sql("act/inventory_use", energies=list(ENERGY_UTILITIES)), *others], how="vertical_relaxed"
    ).join(factors.select("year", "account_id", "location_kgco2e_per_unit"), on=["year", "account_id"])
    require_factors(ctx, used.filter(pl.col("location_kgco2e_per_unit").is_null(), pl.col("quantity") > 0))
    return used


def _by_energy(used: pl.DataFrame, account_years: pl.DataFrame, meters: pl.DataFrame) -> pl.DataFrame:
    """One row per entity, property, year and energy: the sums over its accounts."""
    ekwh, quantity = pl.col("energy_ekwh"), pl.col("quantity")
    estimated = (pl.col("estimated_quantity") / quantity).fill_nan(0) * ekwh
    in_tenant_space = pl.col("account_id").is_in(meters.filter(space="tenant_space")["account_id"].implode())
    known = account_years.select("account_id", "year", "is_untracked", "billed_share")
    return (
        used.join(known, on=["account_id", "year"], how="left")
        .select(
            *BUILDING_YEAR,
            "utility",
            metered_ekwh=ekwh,
            kgco2e=quantity * pl.col("location_kgco2e_per_unit"),
            estimated_ekwh=estimated,
            tenant_estimated_ekwh=estimated * pl.col("scope").is_null(),
            tenant_space_ekwh=ekwh * in_tenant_space,
            tracked_ekwh=ekwh * ~pl.col("is_untracked").fill_null(False),
            billed_ekwh=ekwh * pl.col("billed_share"),
        )
        .group_by(*BUILDING_YEAR, "utility")
        .sum()
    )
