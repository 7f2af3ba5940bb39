"""Whether a property is reported whole, and if not the size of each sub-space."""

import polars as pl

from ghg_assets.gresb.accounts import PARTS
from ghg_assets.gresb.buildings import SEPARATE_PARTS
from ghg_assets.gresb.rules import days_between


def _payers(indoor: pl.DataFrame) -> pl.DataFrame:
    """Control follows who buys the energy, or the water where there is no energy account."""
    tenants, is_energy = pl.col("is_tenants"), pl.col("topic") == "energy"
    is_electricity = pl.col("kind") == "electricity"
    return (
        indoor.with_columns(
            energy_tenants=pl.when(is_energy).then(tenants),
            names_a_sub_space=~tenants & pl.col("stated_space").is_in(list(set(PARTS.values()))),
            has_tenant_electricity=is_electricity & tenants,
            has_shared_electricity=is_electricity & (pl.col("part") == "shared_m2"),
        )
        .group_by("property_id")
        .agg(
            pl.col("energy_tenants", "is_tenants").mean(),
            pl.col("names_a_sub_space", "has_tenant_electricity", "has_shared_electricity").any(),
        )
        .with_columns(tenants_share=pl.coalesce("energy_tenants", "is_tenants"))
    )


def _listed_areas(indoor: pl.DataFrame) -> pl.DataFrame:
    """Per property and part, the most area that one utility's accounts serve. It is blank with no account.

    Areas are averaged over time, so that a meter and its replacement serve theirs once. A part is
    `unsized` when every utility has an account with no area, so that it may be larger than they say.
    """
    served = (
        indoor.with_columns(
            m2_days=pl.col("area_m2") * pl.col("open_days"), unsized=pl.col("area_m2").is_null()
        )
        .group_by("property_id", "part", "utility")
        .agg(
            pl.col("m2_days").sum(),
            pl.col("unsized").any(),
            pl.col("open_from").min(),
            pl.col("open_to").max(),
        )
    )
    area = pl.col("m2_days") / days_between(pl.col("open_from"), pl.col("open_to"))
    flags = {f"{part}_unsized": pl.when(part=part).then("unsized") for part in SEPARATE_PARTS}
    return (
        served.with_columns(
            *(pl.when(part=part).then(area).alias(part) for part in SEPARATE_PARTS),
            shared_m2=pl.when(part="shared_m2").then(pl.when("unsized").then(float("inf")).otherwise(area)),
            **flags,
        )
        .group_by("property_id")
        .agg(pl.col(*PARTS).max(), pl.col(*flags).min().fill_null(False))
    )


def _assumed_areas(listed: pl.DataFrame) -> pl.DataFrame:
    """Unsized parts share what the others leave. With none, it goes to the likeliest part."""
    size, free, unsized = pl.col("size_m2"), pl.col("free_m2"), pl.col("unsized_parts")
    has_common = pl.col("common_m2").is_not_null()
    landlord_serves_tenants = pl.coalesce("tenant_landlord_m2", "shared_m2").is_not_null()
    likeliest = {
        "common_m2": ~has_common,
        "tenant_landlord_m2": has_common & landlord_serves_tenants,
        "tenant_tenant_m2": has_common & ~landlord_serves_tenants,
    }
    # A part with an account needs an area, even where the others claim all of it.
    spare = pl.when(free <= 0, unsized > 0).then(size / len(SEPARATE_PARTS)).otherwise(free.clip(0))
    return (
        listed.with_columns(
            free_m2=size - pl.sum_horizontal(SEPARATE_PARTS),
            unsized_parts=pl.sum_horizontal(f"{part}_unsized" for part in SEPARATE_PARTS),
        )
        .with_columns(
            pl.col(part).fill_null(0)
            + pl.when(unsized > 0).then(pl.col(f"{part}_unsized") / unsized).otherwise(takes) * spare
            for part, takes in likeliest.items()
        )
        .select(
            "property_id",
            pl.col(SEPARATE_PARTS) * size / pl.sum_horizontal(SEPARATE_PARTS),
            shared_m2=pl.col("shared_m2").fill_null(0),
            is_guess=(unsized > 1) | (free < -1) | ((unsized == 0) & (free > 1)),
        )
    )


def lay_out(properties: pl.DataFrame, accounts: pl.DataFrame, stated: pl.DataFrame) -> pl.DataFrame:
    """One row per property. `stated` holds the rows of gresb_spaces.csv that are in force."""
    indoor = accounts.filter(pl.col("part").is_in(list(PARTS)), ~pl.col("is_submeter"))
    sizes = properties.select("property_id", size_m2="area_m2")
    assumed = _assumed_areas(_listed_areas(indoor).join(sizes, on="property_id"))
    is_stated, tenants_share = pl.col("source_file").is_not_null(), pl.col("tenants_share")
    is_split = is_stated | pl.col("names_a_sub_space") | tenants_share.is_between(0, 1, closed="none")
    # Where tenants buy other energy, the landlord's meter for the building holds their electricity.
    has_electricity = pl.col("has_tenant_electricity") | (
        pl.col("has_shared_electricity") & (pl.col("energy_tenants") > 0)
    )
    return (
        sizes.join(_payers(indoor), on="property_id", how="left")
        .join(stated.select("property_id", *PARTS, "source_file", "source_row"), on="property_id", how="left")
        .join(assumed, on="property_id", how="left", suffix="_assumed")
        .with_columns(
            pl.when(is_split).then(pl.coalesce(part, f"{part}_assumed", 0)).alias(part) for part in PARTS
        )
        .select(
            "property_id",
            "size_m2",
            *SEPARATE_PARTS,
            pl.col("shared_m2").clip(upper_bound="size_m2"),
            "source_file",
            "source_row",
            whole_building=~is_split.fill_null(False),
            tenant_ctrl=(~is_split & (tenants_share == 1)).fill_null(False),
            is_guess=is_split & ~is_stated & pl.col("is_guess"),
            lacks_tenant_electricity=(pl.col("tenant_tenant_m2") > 0) & ~has_electricity.fill_null(False),
        )
    )
