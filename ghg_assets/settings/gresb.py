"""The `[gresb]` table of portfolio.toml."""

from ghg_assets.settings.section import Section


class GresbSettings(Section):
    pass
