"""Use that no bill covers."""

from ghg_assets.tables.model import Column, Table
from ghg_assets.tables.shared import (
    ACCOUNT_ID,
    BASIS,
    END_DATE,
    MESSAGE,
    PROPERTY_ID,
    QUANTITY,
    START_DATE,
    UNIT,
    UTILITY,
    YEAR,
)

STRETCH = (ACCOUNT_ID, PROPERTY_ID, UTILITY, START_DATE, END_DATE)
CAUSE = Column(
    "cause",
    "text",
    "Why no bill covers these days.",
    choices=("between_bills", "late_bill", "before_acquisition", "not_tracked"),
)

ESTIMATES = Table(
    "estimates",
    "One row per account and unbilled stretch of a month, with how its use was estimated.",
    (
        *STRETCH,
        QUANTITY.but(description="The amount estimated, in `unit`.", minimum=0),
        UNIT,
        BASIS.but(description="How it was estimated.", choices=BASIS.choices[2:]),
        CAUSE,
        YEAR.but(
            name="source_year", description="The year of the model, bills or intensity that it is from."
        ),
        Column("method", "text", "The calculation, in words."),
    ),
    key=("account_id", "start_date"),
    span=("start_date", "end_date"),
)

UNFILLED_GAPS = Table(
    "unfilled_gaps",
    "One row per account and unbilled stretch that was left empty, and so is missing from the results.",
    (
        *STRETCH,
        CAUSE.but(choices=(*CAUSE.choices, "before_first_bill")),
        Column(
            "reason",
            "text",
            "Why it was not estimated.",
            choices=(
                "estimates_off",
                "maybe_closed",
                "maybe_new",
                "submeter",
                "counted_once",
                "no_area",
                "no_peers",
            ),
        ),
        MESSAGE,
    ),
    key=("account_id", "start_date"),
    span=("start_date", "end_date"),
)

METER_REPLACEMENTS = Table(
    "meter_replacements",
    "One row per meter whose bills stop and the like meter at the property whose bills start next.",
    (
        ACCOUNT_ID.but(name="old_account_id", description="The meter that was replaced."),
        ACCOUNT_ID.but(name="new_account_id", description="Its successor."),
        START_DATE.but(name="replaced_on", description="The successor's first billed day."),
    ),
    key=("old_account_id", "new_account_id"),
)
