"""Find the days that no bill covers, and estimate those that may be."""

import polars as pl

from ghg_assets.estimates.filling import MODEL_COLUMNS, by_month, fill
from ghg_assets.estimates.history import History
from ghg_assets.pipeline.context import Context
from ghg_assets.pipeline.step import Built, Step, sql_check
from ghg_assets.tables.bills import BILLS
from ghg_assets.tables.calendar import CALENDAR, HORIZON
from ghg_assets.tables.estimates import ESTIMATES, METER_REPLACEMENTS, UNFILLED_GAPS
from ghg_assets.tables.registers import ACCOUNTS, HOLDINGS, PROPERTIES
from ghg_assets.tables.shared import UTILITY_UNITS
from ghg_assets.tables.weather import DEGREE_HOURS, WEATHER_MODELS
from ghg_assets.weather.degree_hours import Climate
from ghg_assets.weather.models import DAYS
from ghg_assets.weather.rules import rule
from ghg_assets.wording import some_of

ADVICE = {
    "estimates_off": "Add the bills, or set estimate = true in portfolio.toml.",
    "maybe_closed": "Its last bill is over a year old. Has it closed? Give its closed_on, or add the bills.",
    "maybe_new": "If it is new, give its opened_on; if the property was acquired, its managed_from.",
    "submeter": "A submeter without bills is never estimated, so its use stays with its parent.",
    "counted_once": "Another account stands for this utility at the property. Add its bills.",
    "no_area": "Give the property's area, so that its asset class's intensity can be applied.",
    "no_peers": "No like property of its asset class has a whole year of this utility. Add its bills.",
}
WITH_UNIT = pl.col("utility").replace_strict(UTILITY_UNITS, return_dtype=pl.String).alias("unit")


def _build(ctx: Context) -> Built:
    lives = ctx.sql("estimates/account_lives")
    given = {
        "lives": lives,
        "base_year": ctx.settings.base_year(ctx.read(CALENDAR)["reporting_year"].item()),
        **{
            name: int(rule(name))
            for name in ("replacement_overlap_days", "same_start_days", "least_peer_days")
        },
    }
    replacements = ctx.sql("estimates/meter_replacements", **given)
    yield METER_REPLACEMENTS, replacements
    _note_presumed_replacements(ctx, replacements, lives)
    gaps = _allowed(ctx, ctx.sql("estimates/gaps", replacements=replacements, **given))
    filled = _from_own_bills(ctx, gaps.filter(pl.col("reason").is_null()))
    yield ESTIMATES, filled
    yield UNFILLED_GAPS, _unfilled(gaps)
    if lives["billed_from"].has_nulls():
        untracked = _allowed(ctx, ctx.sql("estimates/untracked", filled=filled, **given))
        yield ESTIMATES, _from_intensity(untracked.filter(pl.col("reason").is_null()))
        yield UNFILLED_GAPS, _unfilled(untracked)
    _note_unfilled(ctx)


def _allowed(ctx: Context, gaps: pl.DataFrame) -> pl.DataFrame:
    return gaps if ctx.settings.estimate else gaps.with_columns(pl.col("reason").fill_null("estimates_off"))


def _from_own_bills(ctx: Context, gaps: pl.DataFrame) -> pl.DataFrame:
    if gaps.is_empty():
        return ESTIMATES.empty()
    history = History.of(ctx.sql("estimates/history", wanted=gaps))
    models, climate = ctx.read(WEATHER_MODELS, *MODEL_COLUMNS), Climate.of(ctx.read(DEGREE_HOURS))
    return ESTIMATES.conform(fill(gaps, history, models, climate).with_columns(WITH_UNIT))


def _from_intensity(accounts: pl.DataFrame) -> pl.DataFrame:
    days_in_year = 365 + pl.col("month").dt.is_leap_year().cast(pl.Int64)
    return by_month(accounts).with_columns(
        WITH_UNIT, quantity=pl.col("per_year") * DAYS / days_in_year, basis=pl.lit("intensity")
    )


def _unfilled(gaps: pl.DataFrame) -> pl.DataFrame:
    last_day = pl.col("end_date") - pl.duration(days=1)
    advice = pl.col("reason").replace_strict(ADVICE, return_dtype=pl.String)
    return gaps.drop_nulls("reason").with_columns(
        message=pl.format(
            "Account {} has nothing from {} to {}. {}", "account_id", "start_date", last_day, advice
        )
    )


def _note_presumed_replacements(ctx: Context, replacements: pl.DataFrame, lives: pl.DataFrame) -> None:
    still_open = lives.filter(~pl.col("is_closed"))
    presumed = still_open.join(replacements, left_on="account_id", right_on="old_account_id", how="semi")
    if presumed.height:
        ctx.note(
            f"Account(s) {some_of(presumed['account_id'])} stop before a like meter starts, so they "
            "count as replaced and are not estimated beyond that day (see meter_replacements). Give a "
            "closed_on to confirm it, or give the two meters different values of space if both still run."
        )


def _note_unfilled(ctx: Context) -> None:
    if accounts := ctx.read(UNFILLED_GAPS, "account_id").n_unique():
        why = "" if ctx.settings.estimate else " (estimate = false)"
        ctx.note(
            f"{accounts:,} account(s) have days with neither a bill nor an estimate{why}. "
            "Totals may be low: the table unfilled_gaps says where, and what to do."
        )


STEPS = (
    Step(
        ESTIMATES.name,
        "estimates",
        (ESTIMATES, UNFILLED_GAPS, METER_REPLACEMENTS),
        _build,
        (BILLS, ACCOUNTS, PROPERTIES, HOLDINGS, CALENDAR, HORIZON, WEATHER_MODELS, DEGREE_HOURS),
        checks=(
            sql_check(ESTIMATES, "estimates/days_counted_once", "No estimate covers a day that has a bill."),
        ),
    ),
)
