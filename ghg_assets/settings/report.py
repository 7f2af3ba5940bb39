"""The `[report]` table of portfolio.toml."""

from ghg_assets.settings.section import Section


class ReportSettings(Section):
    pass
