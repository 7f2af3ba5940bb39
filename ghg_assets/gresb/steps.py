"""The steps of this stage."""

from ghg_assets.gresb import aggregation, asset_data, export, given, preparation, scoring

STEPS = (given.STEP, asset_data.STEP, aggregation.STEP, preparation.STEP, scoring.STEP, export.STEP)
