"""The `[reading]` table of portfolio.toml."""

from ghg_assets.settings.section import Section


class ReadingSettings(Section):
    pass
