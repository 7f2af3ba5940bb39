"""One typed row for each interval reading and billing summary, with the standard's codes decoded."""

import polars as pl

from ghg_assets.feeds.bills.rows import reject
from ghg_assets.feeds.green_button.document import Document, Entry
from ghg_assets.feeds.green_button.links import Links
from ghg_assets.feeds.green_button.local_time import DAY, NO_DST_RULE
from ghg_assets.shipped import reference

LAST, CURRENT = "overallConsumptionLastPeriod", "currentBillingPeriodOverAllConsumption"
METER = ("account_id", "service", "tz_offset", "dst_offset")
READING_TYPE = {
    "uom": "uom",
    "power": "powerOfTenMultiplier",
    "commodity": "commodity",
    "direction": "flowDirection",
    "accumulation": "accumulationBehaviour",
    "interval_length": "intervalLength",
    "default_quality": "defaultQuality",
    "type_tou": "tou",
    "type_tier": "consumptionTier",
}
SUMMARY = {
    "start": "billingPeriod/start",
    "duration": "billingPeriod/duration",
    "value": f"{LAST}/value",
    "power": f"{LAST}/powerOfTenMultiplier",
    "uom": f"{LAST}/uom",
    "current_value": f"{CURRENT}/value",
    "current_power": f"{CURRENT}/powerOfTenMultiplier",
    "current_uom": f"{CURRENT}/uom",
    "cost": "billLastPeriod",
    "cost_to_date": "billToDate",
    "quality": "qualityOfReading",
    "commodity": "commodity",
}
# Money is given in hundred-thousandths.
COST_SCALE = 100_000
# The year 2200. Anything later is a time in milliseconds, or a slip.
LATEST_INSTANT = 7_258_118_400
LONGEST_PERIOD = 3660 * DAY


def records(document: Document, links: Links) -> pl.DataFrame:
    """`reason` is set on those that cannot be used."""
    rows = pl.concat([_intervals(document, links), _summaries(document, links)], how="diagonal")
    rows = rows.select(
        "account_id",
        "source_row",
        "is_summary",
        "value",
        "uom",
        *(_offset(name) for name in ("tz_offset", "dst_offset")),
        start=_number("start").cast(pl.Int64, strict=False),
        duration=_number("duration").fill_null(_number("interval_length")).cast(pl.Int64, strict=False),
        utility=pl.coalesce(_decoded("commodity", "commodity"), _decoded("service", "service")),
        quantity=_scaled("value", "power"),
        unit=_decoded("uom", "uom"),
        current_quantity=_scaled("current_value", "current_power"),
        current_unit=_decoded("current_uom", "uom"),
        cost=_number("cost") / COST_SCALE,
        cost_to_date=_number("cost_to_date") / COST_SCALE,
        estimated=_decoded(pl.coalesce("quality", "default_quality"), "quality").is_not_null(),
        direction=_decoded(pl.col("direction").fill_null("0"), "direction"),
        is_delta=_decoded(pl.col("accumulation").fill_null("0"), "accumulation").is_not_null(),
        tier=pl.format("{}/{}", _tier("tou", "type_tou"), _tier("consumptionTier", "type_tier")),
        reason=pl.lit(None, pl.String),
        message=pl.lit(None, pl.String),
    )
    return _judged(rows)


def _intervals(document: Document, links: Links) -> pl.DataFrame:
    blocks = []
    for index in document.readings["entry"].unique():
        block = document.entries[index]
        channel = links.find(block, "MeterReading")
        kind = links.find(channel or block, "ReadingType")
        point = links.find(channel, "UsagePoint") or links.find(block, "UsagePoint")
        fields = kind.fields if kind else {}
        blocks.append((index, *_meter(point, links), *map(fields.get, READING_TYPE.values())))
    schema = {"entry": pl.Int64} | dict.fromkeys((*METER, *READING_TYPE), pl.String)
    described = pl.DataFrame(blocks, schema, orient="row")
    return document.readings.join(described, on="entry", maintain_order="left").with_columns(is_summary=False)


def _summaries(document: Document, links: Links) -> pl.DataFrame:
    rows = [
        (
            summary.line,
            *_meter(links.find(entry, "UsagePoint"), links),
            *map(summary.fields.get, SUMMARY.values()),
        )
        for entry in document.entries
        for summary in entry.resources
        if summary.kind.endswith("UsageSummary")
    ]
    schema = {"source_row": pl.Int64} | dict.fromkeys((*METER, *SUMMARY), pl.String)
    return pl.DataFrame(rows, schema, orient="row").with_columns(is_summary=True)


def _meter(point: Entry | None, links: Links) -> tuple[str | None, ...]:
    zone = links.find(point, "LocalTimeParameters")
    clock = zone.fields if zone else {}
    dst_offset = None if clock.get("dstStartRule", "").upper() == NO_DST_RULE else clock.get("dstOffset")
    service = point.fields.get("ServiceCategory/kind") if point else None
    return links.account_id(point), service, clock.get("tzOffset"), dst_offset


def _number(name: str) -> pl.Expr:
    number = pl.col(name).cast(pl.Float64, strict=False)
    return pl.when(number.is_finite()).then(number)


def _offset(name: str) -> pl.Expr:
    return pl.when(_number(name).abs() < DAY).then(_number(name).cast(pl.Int64, strict=False)).alias(name)


def _scaled(value: str, power: str) -> pl.Expr:
    # Dividing keeps 72609 / 1000 at 72.609, where multiplying by 0.001 would not.
    exponent = pl.col(power).fill_null("0").cast(pl.Int8, strict=False)
    scale = pl.lit(10.0) ** exponent.abs()
    return pl.when(exponent < 0).then(_number(value) / scale).otherwise(_number(value) * scale)


def _tier(own: str, of_type: str) -> pl.Expr:
    return pl.coalesce(own, of_type, pl.lit("0"))


def _decoded(code: str | pl.Expr, field: str) -> pl.Expr:
    codes = reference("green_button_codes").filter(field=field)
    number = (pl.col(code) if isinstance(code, str) else code).cast(pl.Int64, strict=False)
    return number.replace_strict(codes["code"], codes["meaning"], default=None)


def _judged(rows: pl.DataFrame) -> pl.DataFrame:
    timed = pl.col("start").is_between(1, LATEST_INSTANT) & pl.col("duration").is_between(1, LONGEST_PERIOD)
    rows = rows.with_columns(pl.when(timed).then(pl.col("start", "duration")))
    no_value = pl.col("value").is_null()
    not_use = pl.col("uom").is_not_null() & pl.col("unit").is_null()
    for when, reason, message in (
        (pl.col("account_id").is_null(), "missing_account", "It is linked to no usage point."),
        (pl.col("is_summary") & no_value, "not_consumption", "The billing summary gives no consumption."),
        (not_use, "not_consumption", "Its unit is not one of energy or volume: it may be demand or voltage."),
        (~pl.col("is_delta"), "not_consumption", "It is a dial reading or a rate, not the use in a period."),
        (pl.col("direction").is_null(), "not_consumption", "It is not delivered, received or net flow."),
        (pl.col("start").is_null(), "missing_date", "Its start or duration is missing or impossible."),
        (no_value, "missing_quantity", "Its value is blank, which is not zero."),
        (pl.col("quantity").is_null(), "bad_number", "Its value or its multiplier is not a number."),
        (pl.col("unit").is_null(), "missing_unit", "It has no unit, or is linked to no reading type."),
    ):
        rows = reject(rows, when, reason, message)
    return rows
