"""What must hold between an asset's areas and amounts."""

import polars as pl

from ghg_assets.feeds.rules import refuse
from ghg_assets.gresb.rules import THRESHOLDS

# Only floating-point noise, such as a change of unit leaves.
NOISE = 1 + 1e-9

COVERED_OVER_MAXIMUM = pl.col("covered_m2") > pl.col("maximum_m2").fill_null(0) * NOISE
MAXIMUM_OVER_SPACE = pl.col("maximum_m2") > pl.col("space_m2").fill_null(0) * NOISE
AMOUNT_WITHOUT_AREA = (
    (pl.col("space") != "outdoor") & (pl.col("amount") > 0) & (pl.col("covered_m2").fill_null(0) == 0)
)
AREA_WITHOUT_AMOUNT = (pl.col("covered_m2") > 0) & pl.col("amount").is_null()


def differs(area: pl.Expr, whole: pl.Expr) -> pl.Expr:
    """Whether two areas that should be equal are further apart than rounding explains."""
    room = pl.max_horizontal(whole * THRESHOLDS["area_rounding_share"], THRESHOLDS["area_rounding_m2"])
    return (area - whole).abs() > room


def refuse_inconsistent_figures(figures: pl.DataFrame) -> None:
    """`figures` also names each value's field. Its areas are still in the file's unit."""
    rules = (
        (
            (pl.col("covered_m2") > 0) & pl.col("maximum_m2").is_null(),
            "{covered_field} is given without {maximum_field}",
            "Give an amount, its covered area and its maximum area together.",
        ),
        (
            COVERED_OVER_MAXIMUM,
            "the covered area {covered_field} ({covered_m2:,.10g}) is above the maximum {maximum_field} "
            "({maximum_m2:,.10g})",
            "Lower the covered area, or raise the maximum.",
        ),
        (
            MAXIMUM_OVER_SPACE,
            "the maximum area {maximum_field} ({maximum_m2:,.10g}) is above its space, {space_field} "
            "({space_m2:,.10g})",
            "Lower the maximum, or correct the size of the space.",
        ),
        (
            AMOUNT_WITHOUT_AREA,
            "the amount {amount_field} is given, but its covered area {covered_field} is blank or zero",
            "Give an amount and its areas together.",
        ),
        (
            AREA_WITHOUT_AMOUNT,
            "the covered area {covered_field} is above zero, but its amount {amount_field} is blank",
            "Give the amount (0 if nothing was used), or set the covered area to 0.",
        ),
    )
    for when, cause, mend in rules:
        refuse(figures, when, cause, mend)


def refuse_mixed_levels(figures: pl.DataFrame) -> None:
    """A topic reported both whole and by sub-space would count twice."""
    is_whole = pl.col("space") == "whole_building"
    is_part = ~is_whole & (pl.col("space") != "outdoor")
    refuse(
        figures,
        is_part & pl.col("whole_building"),
        "whole_building is true, but a sub-space's field is given ({maximum_field})",
        "Set whole_building to false, or use the whole-building fields.",
    )
    refuse(
        figures,
        is_whole & is_part.any().over("source_file", "source_row", "topic"),
        "{topic} is given both for the whole building ({maximum_field}) and by sub-space",
        "Keep one of the two.",
    )


def refuse_inconsistent_spaces(rows: pl.DataFrame) -> None:
    """The sub-spaces of an asset that is not reported whole add up to it."""
    split = rows.filter(~pl.col("whole_building")).with_columns(
        _tenant=pl.sum_horizontal("asset_size_tenant_landlord", "asset_size_tenant_tenant"),
        _all=pl.sum_horizontal("asset_size_common", "asset_size_tenant_landlord", "asset_size_tenant_tenant"),
    )
    refuse(
        split,
        differs(pl.col("_tenant"), pl.col("asset_size_tenant")),
        "asset_size_tenant_landlord and asset_size_tenant_tenant add up to {_tenant:,.10g}, "
        "not to asset_size_tenant ({asset_size_tenant:,.10g})",
        "Correct the areas.",
    )
    refuse(
        split,
        differs(pl.col("_all"), pl.col("size")),
        "the common area and the tenant spaces add up to {_all:,.10g}, not to the size ({size:,.10g})",
        "Correct asset_size_common, asset_size_tenant_landlord or asset_size_tenant_tenant.",
    )
    refuse(
        split,
        pl.col("asset_size_shared") > pl.col("size") * NOISE,
        "asset_size_shared ({asset_size_shared:,.10g}) is above the size ({size:,.10g})",
        "Shared services serve the whole asset at most.",
    )


def inconsistent_figures(figures: pl.DataFrame) -> pl.DataFrame:
    return figures.filter(
        COVERED_OVER_MAXIMUM | MAXIMUM_OVER_SPACE | AMOUNT_WITHOUT_AREA | AREA_WITHOUT_AMOUNT
    )


def inconsistent_assets(assets: pl.DataFrame) -> pl.DataFrame:
    parts = pl.sum_horizontal("common_m2", "tenant_landlord_m2", "tenant_tenant_m2")
    size = pl.col("size_m2")
    return assets.filter(
        ~pl.col("whole_building"), differs(parts, size) | (pl.col("shared_m2") > size * NOISE)
    )
