"""Audit the accepted bills, and rank what is doubtful by the emissions at stake."""

from functools import partial

import polars as pl

from ghg_assets.pipeline.context import Context
from ghg_assets.pipeline.step import Check, table_step
from ghg_assets.shipped import thresholds
from ghg_assets.tables.bills import BILL_FINDINGS, BILLS, REJECTED_BILLS
from ghg_assets.tables.calendar import CALENDAR, HORIZON
from ghg_assets.tables.consumption import CONSUMPTION
from ghg_assets.tables.factors import ANNUAL_FACTORS
from ghg_assets.tables.registers import ACCOUNTS, PROPERTIES
from ghg_assets.tables.shared import UTILITY_UNITS
from ghg_assets.units import with_conversion

# Each is a query in sql/bills/audits/ with the same columns.
AUDITS = (
    "gaps",
    "overlaps",
    "stale_accounts",
    "outside_existence",
    "runs",
    "odd_periods",
    "spikes",
    "odd_costs",
    "submeters_above_parent",
    "exports",
)
# Each warning, with its description and the findings that it shows. An export is no fault, and raises none.
WARNINGS = {
    "no_gaps": ("Bills cover every day, up to the present.", ("gap", "stale_account")),
    "sound_periods": (
        "Bills do not overlap, have a usual length, and fall on days when the account existed.",
        ("overlap", "odd_period", "outside_existence"),
    ),
    "meters_are_read": ("No account has a long run of estimates or zeros.", ("estimate_run", "zero_run")),
    "plausible_quantities": (
        "Each bill is near its account's usual use and cost for the season.",
        ("spike", "unit_slip", "odd_cost"),
    ),
    "submeters_within_parent": ("Submeters add up to no more than their parent.", ("submeter_above_parent",)),
}


def _findings(ctx: Context) -> pl.DataFrame:
    limits = thresholds("bill_audit_thresholds")
    given: dict[str, object] = {
        **limits,
        "limits": pl.DataFrame([limits]),
        "estimate": ctx.settings.estimate,
        "conflicts": _conflicts(ctx),
    }
    given["norms"] = ctx.sql("bills/audits/account_norms")
    given["uneven"] = ctx.sql("bills/audits/uneven_accounts", **given)
    given["suspects"] = ctx.sql("bills/audits/suspect_bills", **given)
    found = pl.concat((ctx.sql(f"bills/audits/{name}", **given) for name in AUDITS), how="vertical_relaxed")
    ranked = ctx.sql("bills/bill_findings", found=found, **given)
    if high := ranked.filter(severity="high").height:
        ctx.note(
            f"The audit of the bills has {ranked.height:,} finding(s), {high:,} of them with "
            f"{limits['high_tco2e']:g} tCO2e or more at stake. `bill_findings` ranks them."
        )
    return ranked.with_columns(unit=pl.col("utility").replace_strict(UTILITY_UNITS, return_dtype=pl.String))


def _conflicts(ctx: Context) -> pl.DataFrame:
    rows = ctx.read(REJECTED_BILLS).filter(reason="conflict")
    rows = with_conversion(
        rows.join(ctx.read(ACCOUNTS, "account_id", "utility"), on="account_id"), "billed_unit"
    )
    return rows.with_columns(quantity=pl.col("billed_quantity") * pl.col("to_warehouse"))


def _of_kinds(kinds: tuple[str, ...], ctx: Context) -> pl.DataFrame:
    shown = ("rank", "account_id", "finding", "tco2e_at_stake", "source_file", "source_row", "message")
    rows = ctx.read(BILL_FINDINGS, *shown).filter(pl.col("finding").is_in(kinds))
    return rows.sort("rank").with_columns(message=pl.format("Account '{}': {}", "account_id", "message"))


STEP = table_step(
    BILL_FINDINGS,
    "audit",
    _findings,
    (BILLS, REJECTED_BILLS, ACCOUNTS, PROPERTIES, CALENDAR, HORIZON, CONSUMPTION, ANNUAL_FACTORS),
    tuple(
        Check(BILL_FINDINGS, name, description, partial(_of_kinds, kinds), blocking=False)
        for name, (description, kinds) in WARNINGS.items()
    ),
)
