"""Read building_uses.csv for each building's main use, and the pathway region that it asks for."""

import polars as pl

from ghg_assets.act.keys import SECTOR_AVERAGE, class_key, place_key
from ghg_assets.feeds.register import read_register
from ghg_assets.feeds.rules import refuse, refuse_repeats, refuse_unknown
from ghg_assets.pipeline.context import Context
from ghg_assets.pipeline.step import Source
from ghg_assets.shipped import reference
from ghg_assets.tables.act_inputs import PATHWAY_CLASS
from ghg_assets.tables.model import Column
from ghg_assets.tables.registers import ASSET_CLASS
from ghg_assets.tables.shared import AREA_FT2, AREA_M2, M2_PER_FT2, PROPERTY_ID

BUILDING_USES = Source(
    "building_uses",
    "One row per property and use, for mixed-use buildings and for those that need a particular pathway.",
    (
        PROPERTY_ID,
        PATHWAY_CLASS.but(description="An asset class, or a property type that the pathways name."),
        AREA_FT2.but(description="The area in that use. Not needed where a property has one row."),
        AREA_M2.but(description="The area in that use. Not needed where a property has one row."),
        Column("pathway_region", "text", "A region of the pathways to try first.", nullable=True),
    ),
)


def main_uses(ctx: Context, properties: pl.DataFrame, pathways: pl.DataFrame) -> pl.DataFrame:
    rows = read_register(ctx, BUILDING_USES)
    refuse_unknown(rows, "property_id", properties["property_id"], "properties.csv")
    refuse_repeats(rows, ("property_id", "asset_class"))
    area = pl.coalesce("area_m2", pl.col("area_ft2") * M2_PER_FT2)
    mixed = pl.len().over("property_id") > 1
    refuse(rows, mixed & area.is_null(), "'{property_id}' has several uses, and this one no area", "Give it.")
    classes = known_classes() | set(map(class_key, pathways["asset_class"].unique()))
    refuse(
        rows,
        pl.col("asset_class").is_in(
            [name for name in rows["asset_class"].unique() if class_key(name) not in classes]
        ),
        "asset_class '{asset_class}' is not known",
        f"Use a property type of the pathways, or one of: {', '.join(ASSET_CLASS.choices)}.",
    )
    if pathways.height:
        regions = set(map(place_key, pathways["region"].unique()))
        unknown = [
            name for name in rows["pathway_region"].drop_nulls().unique() if place_key(name) not in regions
        ]
        cause = "pathway_region '{pathway_region}' is not in the pathways"
        refuse(rows, pl.col("pathway_region").is_in(unknown), cause, "Correct it, or leave it blank.")
    return (
        rows.sort(area, "source_row", descending=[True, False])
        .group_by("property_id")
        .agg(pl.col("pathway_region").drop_nulls().first(), main_use=pl.col("asset_class").first())
    )


def known_classes() -> set[str]:
    names = (*ASSET_CLASS.choices, *reference("act/property_types")["property_type"], "services")
    return {SECTOR_AVERAGE, *map(class_key, names)}
