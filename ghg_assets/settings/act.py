"""The `[act]` table of portfolio.toml."""

from typing import Literal

from pydantic import Field

from ghg_assets.settings.section import Section


class ActSettings(Section):
    benchmark: Literal["pathway", "convergence"] = "pathway"
    """Either the area-weighted "pathway", or "convergence", which runs from the company's intensity to it."""
    lock_in_years: int = Field(default=25, ge=1, le=60)
    """Years over which locked-in emissions are set against the carbon budget (indicator 2.2)."""
    long_term_years: int = Field(default=25, ge=5, le=60)
    """How far ahead targets should reach (indicator 1.5)."""
    min_building_completeness: float = Field(default=0.9, gt=0, le=1)
    """A building counts in a year when bills and estimates cover this share of its energy days."""
    min_billed_share: float = Field(default=0.5, ge=0, le=1)
    """A year has an intensity when bills, not estimates, cover this share of the floor area and days."""
    common_area_share: float = Field(default=0.2, ge=0, lt=1)
    """The share of a building's floor taken as common area, where no account gives it."""
