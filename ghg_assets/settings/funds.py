"""The `[funds]` table of portfolio.toml."""

from pydantic import Field

from ghg_assets.settings.section import Section


class FundSettings(Section):
    last_quarter: str | None = Field(default=None, pattern=r"^\d{4}Q[1-4]$", examples=["2025Q4"])
    """The last quarter to review. The default is the last that any fund has reported."""
