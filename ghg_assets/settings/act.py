"""The `[act]` table of portfolio.toml."""

from ghg_assets.settings.section import Section


class ActSettings(Section):
    pass
