"""A year's accounts: the data that counts for each, and the part of a figure's area that it serves."""

import polars as pl

from ghg_assets.gresb.rules import THRESHOLDS, days_between
from ghg_assets.pipeline.context import Context
from ghg_assets.shipped import reference
from ghg_assets.units import energy_contents

# The parts of a property that is not reported whole, each with its sub-space.
PARTS = {
    "common_m2": "common_area",
    "shared_m2": "shared_services",
    "tenant_landlord_m2": "tenant_space",
    "tenant_tenant_m2": "tenant_space",
}
_FIGURE = ("property_id", "topic", "control", "space", "kind", "is_submeter")


def _utilities() -> pl.DataFrame:
    """Each utility's topic and kind, and GRESB's unit in the warehouse's: kWh, m3 or tonnes."""
    per_unit = pl.when(topic="energy").then("ekwh_per_unit").when(topic="waste").then(0.001).otherwise(1)
    return (
        reference("gresb/utilities")
        .join(energy_contents(), on="utility")
        .select("utility", "topic", "kind", amount_per_unit=per_unit)
    )


def _within_limits(ctx: Context, accounts: pl.DataFrame) -> pl.DataFrame:
    """Count again the accounts whose plain sums will not do."""
    irregular = accounts.filter("is_irregular").drop("days", "first_date", "last_date", "quantity")
    parts = [accounts.filter(~pl.col("is_irregular")).with_columns(estimated_days=0, estimates_count=False)]
    if irregular.height:
        counted = ctx.sql(
            "gresb/counted_use", irregular=irregular, **THRESHOLDS, **ctx.settings.gresb.model_dump()
        )
        parts.append(irregular.join(counted, on="account_no", how="left"))
    return pl.concat(parts, how="diagonal_relaxed").with_columns(
        pl.col("estimated_days").fill_null(0), pl.col("estimates_count").fill_null(False)
    )


def _with_data_dates(accounts: pl.DataFrame) -> pl.DataFrame:
    """A fuel delivery stands for the year so far, and hauls for the months from the first to the last."""
    is_delivered = pl.col("is_delivered") & pl.col("quantity").is_not_null()
    is_waste = pl.col("topic") == "waste"
    first, last = pl.col("first_date"), pl.col("last_date")
    delivered_from = pl.max_horizontal("open_from", pl.when(is_waste).then(first.dt.month_start()))
    delivered_to = pl.min_horizontal(
        "open_to", pl.when(is_waste).then(last).otherwise(last.max()).dt.month_end()
    )
    return accounts.with_columns(
        is_delivered,
        data_from=pl.when(is_delivered).then(delivered_from).otherwise(first),
        data_to=pl.when(is_delivered).then(delivered_to).otherwise(last),
    ).with_columns(
        data_days=pl.when("is_delivered")
        .then(days_between(pl.col("data_from"), pl.col("data_to")))
        .otherwise(pl.col("days").fill_null(0))
    )


def _part() -> pl.Expr:
    """An account's part of its property, should that not be reported whole. Waste always is."""
    stated = pl.col("stated_space")
    tests = {
        "whole_building": pl.col("topic") == "waste",
        "outdoor": stated == "outdoor",
        "tenant_tenant_m2": pl.col("is_tenants"),
        "tenant_landlord_m2": (stated == "tenant_space") | pl.col("is_submeter"),
        "common_m2": stated == "common_area",
    }
    return pl.coalesce(
        *(pl.when(test).then(pl.lit(part)) for part, test in tests.items()), pl.lit("shared_m2")
    )


def open_accounts(ctx: Context, held: pl.DataFrame) -> pl.DataFrame:
    """One row per account that should have data in the year, with the data that counts."""
    accounts = ctx.sql("gresb/open_accounts", held=held, utilities=_utilities()).with_row_index("account_no")
    quantity = pl.col("quantity")
    return _with_data_dates(_within_limits(ctx, accounts)).with_columns(
        part=_part(),
        open_days=days_between(pl.col("open_from"), pl.col("open_to")),
        amount=quantity * pl.col("amount_per_unit"),
        tco2e=pl.when(topic="energy").then(quantity * pl.col("location_kgco2e_per_unit") / 1000),
    )


def _in_figures(accounts: pl.DataFrame, layouts: pl.DataFrame) -> pl.DataFrame:
    is_outdoor = pl.col("part") == "outdoor"
    is_whole = (pl.col("whole_building") | (pl.col("part") == "whole_building")) & ~is_outdoor
    is_tenants = pl.when(is_whole).then("tenant_ctrl").otherwise("is_tenants")
    sizes = layouts.select("property_id", "size_m2", "whole_building", "tenant_ctrl", *PARTS)
    return accounts.join(sizes, on="property_id").with_columns(
        # GRESB has no outdoor field for district energy.
        kind=pl.when(is_outdoor, kind="district").then(pl.lit("fuel")).otherwise("kind"),
        space=pl.when(is_whole).then(pl.lit("whole_building")).otherwise(pl.col("part").replace(PARTS)),
        control=pl.when(is_tenants).then(pl.lit("tenant")).otherwise(pl.lit("landlord")),
        space_m2=pl.coalesce(
            pl.when(is_whole).then("size_m2"), *(pl.when(part=part).then(part) for part in PARTS)
        ),
    )


def _area_shares(placed: pl.DataFrame) -> pl.DataFrame:
    """Per figure, the area of an account that gives none, and the scale that fits all into the space.

    Accounts with no area share what the others leave, or else take an even part of the space. Areas are
    averaged over the days on which the figure has any account.
    """
    space, unsized = pl.col("space_m2"), pl.col("unsized_days") / pl.col("figure_days")
    stated = pl.col("m2_days") / pl.col("figure_days")
    claimed = stated + pl.col("unsized_m2") * unsized
    return (
        placed.with_columns(
            m2_days=pl.col("area_m2") * pl.col("open_days"),
            unsized_days=pl.col("area_m2").is_null() * pl.col("open_days"),
        )
        .group_by(_FIGURE)
        .agg(
            pl.len(),
            pl.col("m2_days", "unsized_days").sum(),
            pl.col("space_m2", "open_to").max(),
            pl.col("open_from").min(),
        )
        .with_columns(figure_days=days_between(pl.col("open_from"), pl.col("open_to")))
        .with_columns(
            unsized_m2=pl.when(space - stated >= 1, unsized > 0)
            .then((space - stated) / unsized)
            .otherwise(space / pl.col("len"))
        )
        .select(
            *_FIGURE,
            "figure_days",
            "unsized_m2",
            scale=(space / pl.max_horizontal(claimed, space)).fill_nan(None),
        )
    )


def place(accounts: pl.DataFrame, layouts: pl.DataFrame) -> pl.DataFrame:
    """Give each account its figure, its part of that figure's area, and its topic's period of data."""
    placed = _in_figures(accounts, layouts)
    periods = (
        placed.filter(~pl.col("is_submeter"), pl.col("space") != "outdoor")
        .group_by("property_id", "topic")
        .agg(topic_from=pl.col("data_from").min(), topic_to=pl.col("data_to").max())
    )
    own_m2 = pl.coalesce("area_m2", "unsized_m2") * pl.col("scale")
    return (
        placed.join(_area_shares(placed), on=_FIGURE)
        .join(periods, on=["property_id", "topic"], how="left")
        .with_columns(
            served_m2=pl.when("is_submeter").then("area_m2").otherwise(own_m2),
            open_share=pl.col("open_days") / pl.col("figure_days"),
        )
    )
