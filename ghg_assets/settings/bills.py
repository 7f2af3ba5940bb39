"""The `[bills]` table of portfolio.toml."""

from ghg_assets.settings.section import Section


class BillSettings(Section):
    pass
