"""The walk from last year's inventory, and from the base year's, to the reporting year's."""

from collections.abc import Mapping

import polars as pl

from ghg_assets.pipeline.context import Context
from ghg_assets.pipeline.step import Built, Step, sql_check
from ghg_assets.tables.boundaries import SHARE_PERIODS
from ghg_assets.tables.consumption import CONSUMPTION
from ghg_assets.tables.factors import APPLIED_FACTORS
from ghg_assets.tables.inventory import ACCOUNT_EMISSIONS, INVENTORY, PROPERTY_INVENTORY
from ghg_assets.tables.registers import ACCOUNTS, PROPERTIES
from ghg_assets.tables.variance import NORMALIZED_RESULTS, VACANCY, VARIANCE, WALK, WEATHER_EFFECTS
from ghg_assets.tables.weather import DEGREE_HOURS, WEATHER_MODELS
from ghg_assets.units import energy_contents
from ghg_assets.variance import vacancy
from ghg_assets.weather.prediction import modelled_use
from ghg_assets.weather.rules import rule
from ghg_assets.wording import some_of


def _build(ctx: Context) -> Built:
    if ctx.base_year == ctx.year:
        ctx.note("There is no variance: it needs a window of two years or more.")
        return
    if ctx.read(INVENTORY, "year").is_empty():
        return
    compared = [_compare(ctx, year) for year in sorted({ctx.base_year, ctx.year - 1})]
    yield WEATHER_EFFECTS, pl.concat(effects for effects, _ in compared)
    yield VARIANCE, pl.concat(steps for _, steps in compared)
    yield NORMALIZED_RESULTS, ctx.sql("variance/normalized_results")


def _compare(ctx: Context, comparison_year: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of `weather_effects` and of `variance`."""
    analysed = ctx.sql("variance/analysed", comparison_year=comparison_year)
    given = {"comparison_year": comparison_year, "analysed": analysed}
    effects = _weather_effects(ctx, given)
    occupancy = ctx.sql("variance/occupancy", **given, rates=vacancy.gross_up_rates())
    centres = ctx.sql("variance/data_centres", **given, least_coverage=rule("least_period_coverage"))
    changes = ctx.sql(
        "variance/account_changes", **given, effects=effects, centres=centres, contents=energy_contents()
    )
    _note_limits(ctx, comparison_year, effects, occupancy, centres)
    walk = pl.DataFrame({"step": WALK}).with_row_index("step_number", 1)
    counted = occupancy.filter("has_electricity")
    return effects, ctx.sql("variance/variance", **given, changes=changes, occupancy=counted, walk=walk)


def _weather_effects(ctx: Context, given: Mapping[str, object]) -> pl.DataFrame:
    models = ctx.sql("variance/responsive_models", **given)
    if models.is_empty():
        return WEATHER_EFFECTS.empty()
    periods = ctx.sql("variance/weather_periods", **given, models=models)
    periods = modelled_use(periods, models, ctx.read(DEGREE_HOURS))
    return WEATHER_EFFECTS.conform(ctx.sql("variance/weather_effects", **given, periods=periods))


def _note_limits(
    ctx: Context, comparison_year: int, effects: pl.DataFrame, occupancy: pl.DataFrame, centres: pl.DataFrame
) -> None:
    against = f"Variance against {comparison_year}"
    if names := some_of(effects.filter(pl.col("modelled_quantity").is_null())["account_id"]):
        ctx.note(f"{against}: {ctx.year}'s weather is missing for account {names}, left unadjusted.")
    if names := some_of(occupancy.filter("has_electricity", "is_one_sided")["property_id"]):
        ctx.note(
            f"{against}: vacancy.csv has only one of the two years for property {names}. "
            "The other counts as fully let."
        )
    if names := some_of(occupancy.filter(has_electricity=False)["property_id"]):
        ctx.note(f"Variance leaves out the vacancy at {names}, where the inventory has no electricity.")
    if names := some_of(centres.filter(~pl.col("is_throughout"))["account_id"]):
        ctx.note(f"{against}: data centre {names} was not submetered throughout, and stays in performance.")


STEPS = (
    vacancy.STEP,
    Step(
        VARIANCE.name,
        "variance",
        (VARIANCE, NORMALIZED_RESULTS, WEATHER_EFFECTS),
        _build,
        (
            *(PROPERTIES, ACCOUNTS, SHARE_PERIODS, APPLIED_FACTORS, VACANCY),
            *(ACCOUNT_EMISSIONS, PROPERTY_INVENTORY, INVENTORY),
            *(CONSUMPTION.window(), WEATHER_MODELS.window(), DEGREE_HOURS.years()),
        ),
        checks=(
            sql_check(
                VARIANCE,
                "variance/steps_add_up",
                "Each property's steps lead from its start to its end, and each entity's start and end are "
                "its inventory.",
            ),
        ),
    ),
)
