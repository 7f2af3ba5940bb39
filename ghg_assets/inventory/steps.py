"""The steps of this stage."""

from ghg_assets.inventory import boundaries, consumption, factor_choice, factor_set, instruments, totals

STEPS = (
    factor_set.STEP,
    *boundaries.STEPS,
    *instruments.STEPS,
    *factor_choice.STEPS,
    consumption.STEP,
    *totals.STEPS,
)
