"""The `[weather]` table of portfolio.toml."""

from ghg_assets.settings.section import Section


class WeatherSettings(Section):
    pass
