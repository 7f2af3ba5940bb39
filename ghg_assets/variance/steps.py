"""The walk from last year's inventory, and from the base year's, to the reporting year's."""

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
    for comparison_year in sorted({ctx.base_year, ctx.year - 1}):
        yield from _compare(ctx, comparison_year)
    yield NORMALIZED_RESULTS, ctx.sql("variance/normalized_results")


def _compare(ctx: Context, comparison_year: int) -> Built:
    analysed = ctx.sql("variance/analysed", comparison_year=comparison_year)
    given = {"comparison_year": comparison_year, "analysed": analysed}
    periods = modelled_use(
        ctx.sql("variance/weather_periods", **given), ctx.read(WEATHER_MODELS), ctx.read(DEGREE_HOURS)
    )
    effects = ctx.sql("variance/weather_effects", **given, periods=periods)
    occupancy = ctx.sql("variance/occupancy", **given, rates=vacancy.gross_up_rates())
    centres = ctx.sql("variance/data_centres", **given, least_coverage=rule("least_period_coverage"))
    changes = ctx.sql(
        "variance/account_changes", **given, effects=effects, centres=centres, contents=energy_contents()
    )
    walk = pl.DataFrame({"step": WALK}).with_row_index("step_number", 1)
    yield WEATHER_EFFECTS, effects
    yield VARIANCE, ctx.sql("variance/variance", **given, changes=changes, occupancy=occupancy, walk=walk)

    against = f"Variance against {comparison_year}"
    if names := some_of(effects.filter(pl.col("modelled_quantity").is_null())["account_id"]):
        ctx.note(f"{against}: {ctx.year}'s weather is missing for account {names}, left unadjusted.")
    if names := some_of(occupancy.filter("is_one_sided")["property_id"]):
        ctx.note(
            f"{against}: vacancy.csv has only one of the two years for property {names}. "
            "The other counts as fully let."
        )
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
            *(CONSUMPTION.window(), WEATHER_MODELS.window(), DEGREE_HOURS.window()),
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
