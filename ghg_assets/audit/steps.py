"""The steps of this stage."""

from ghg_assets.audit import restatements

STEPS = (restatements.STEP,)
