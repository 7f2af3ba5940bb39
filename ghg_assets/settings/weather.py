"""The `[weather]` table of portfolio.toml."""

from pydantic import Field

from ghg_assets.settings.section import Section


class WeatherSettings(Section):
    max_distance_km: float = Field(default=250, gt=0)
    """A station farther than this is used only where properties.csv names it."""
    significance: float = Field(default=0.1, gt=0, lt=1)
    """An account is flat unless its response to the weather has a p-value below this."""
