"""The `[funds]` table of portfolio.toml."""

from ghg_assets.settings.section import Section


class FundSettings(Section):
    pass
