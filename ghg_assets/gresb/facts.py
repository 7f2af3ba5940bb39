"""A property's facts under GRESB's names, from the registers and its accounts."""

import polars as pl

from ghg_assets.gresb.fields import DATA_PERIODS
from ghg_assets.shipped import reference

PROPERTY_FACTS = (
    *("property_id", "name", "asset_class", "gresb_type", "country", "region", "area_m2", "gav"),
    *("source_file", "source_row"),
)
WASTE_ROUTES = {
    "was_pabs_lf": ["waste_landfill"],
    "was_pabs_wte": ["waste_to_energy"],
    "was_pabs_rec": ["waste_recycled", "waste_composted"],
}


def property_type_code() -> pl.Expr:
    """A property's `gresb_type`, or else its asset class's default."""
    defaults = reference("gresb/property_types").drop_nulls("default_for_asset_class")
    by_class = pl.col("asset_class").replace_strict(
        defaults["default_for_asset_class"], defaults["property_type_code"]
    )
    return pl.coalesce(pl.col("gresb_type").str.to_uppercase(), by_class)


def _data_dates(accounts: pl.DataFrame) -> pl.DataFrame:
    dates = {
        f"{period}_{end}": pl.when(topic=topic).then(f"topic_{end}")
        for topic, period in DATA_PERIODS.items()
        if topic != "ghg"
        for end in ("from", "to")
    }
    return accounts.select("property_id", **dates).group_by("property_id").max()


def _waste_routes(accounts: pl.DataFrame) -> pl.DataFrame:
    routes = {
        field: pl.col("amount") * pl.col("utility").is_in(names) for field, names in WASTE_ROUTES.items()
    }
    percentages = (pl.col(*routes) * 100 / pl.col("amount")).round(6)
    return (
        accounts.filter(pl.col("amount") > 0, ~pl.col("is_submeter"), topic="waste")
        .select("property_id", "amount", **routes)
        .group_by("property_id")
        .sum()
        .select("property_id", other_fields=pl.struct(percentages).struct.json_encode())
    )


def describe(
    properties: pl.DataFrame, layouts: pl.DataFrame, accounts: pl.DataFrame, works: pl.DataFrame
) -> pl.DataFrame:
    """One row per property, with all of an asset's columns that do not depend on its holder."""
    return (
        properties.join(layouts.drop("source_file", "source_row"), on="property_id")
        .join(_data_dates(accounts), on="property_id", how="left")
        .join(_waste_routes(accounts), on="property_id", how="left")
        .join(works, on="property_id", how="left")
        .with_columns(
            pl.col("ncmr_status").fill_null("Standing Investment"),
            property_type_code=property_type_code(),
            state_province="region",
            gav_millions=pl.col("gav") / 1e6,
            origin=pl.lit("bills"),
        )
    )
