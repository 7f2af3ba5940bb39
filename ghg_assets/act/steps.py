"""The steps of this stage."""

from ghg_assets.act.inputs import INPUT_STEPS

STEPS = INPUT_STEPS
