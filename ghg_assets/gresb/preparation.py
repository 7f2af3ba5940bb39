"""What a respondent can do before submitting: chase missing data, and rehearse the validation review."""

from ghg_assets.gresb.rules import THRESHOLDS
from ghg_assets.pipeline.context import Context
from ghg_assets.pipeline.step import Built, Step
from ghg_assets.tables.consumption import CONSUMPTION
from ghg_assets.tables.gresb import GRESB_ASSET_RESULTS, GRESB_CHASE, GRESB_OUTLIERS, GRESB_REVIEW_SAMPLE
from ghg_assets.tables.gresb_data import GRESB_ACCOUNTS, GRESB_ASSETS, GRESB_FIGURES


def _build(ctx: Context) -> Built:
    if ctx.read(GRESB_ASSETS, "year").is_empty():
        return
    settings = ctx.settings.gresb.model_dump()
    gaps = ctx.sql("gresb/account_gaps", **THRESHOLDS, **settings)
    yield GRESB_CHASE, ctx.sql("gresb/gresb_chase", gaps=gaps, **THRESHOLDS)
    yield GRESB_REVIEW_SAMPLE, ctx.sql("gresb/gresb_review_sample", **settings)


# The year after the reporting year is the one still under way, in which chasing pays most.
_BOTH_YEARS = (GRESB_ASSETS, GRESB_FIGURES, GRESB_ACCOUNTS, GRESB_ASSET_RESULTS, CONSUMPTION)

STEP = Step(
    "gresb_preparation",
    "gresb",
    (GRESB_CHASE, GRESB_REVIEW_SAMPLE),
    _build,
    reads=(*(table.years(after=1) for table in _BOTH_YEARS), GRESB_OUTLIERS.years()),
)
