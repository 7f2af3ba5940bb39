"""The steps of this stage."""

from ghg_assets.pipeline.step import Step
from ghg_assets.report import pages, workbook

STEPS: tuple[Step, ...] = (pages.STEP, workbook.STEP)
