"""The steps of this stage."""

from ghg_assets.act import assessment
from ghg_assets.act.inputs import GROUP, INPUT_STEPS
from ghg_assets.pipeline.step import Step, sql_check
from ghg_assets.tables.act import ACT_RATING

ADDS_UP = sql_check(ACT_RATING, "act/rating_adds_up", "Weights add up to 1, and modules to the performance.")

STEPS = (
    *INPUT_STEPS,
    Step("act", GROUP, assessment.TABLES, assessment.assess, assessment.READS, checks=(ADDS_UP,)),
)
