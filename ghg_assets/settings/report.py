"""The `[report]` table of portfolio.toml."""

from pydantic import Field

from ghg_assets.settings.section import Section


class ReportSettings(Section):
    list_rows: int = Field(default=15, ge=1, le=500)
    """Rows shown of each long list in report.html: properties, findings, bills to chase and so on."""
    coverage_rows: int = Field(default=30, ge=1, le=500)
    """Accounts shown in the coverage map, those with the most months unread first."""
    client_reports: bool = True
    """Also write one report per client, under clients/."""
    max_sheet_rows: int = Field(default=12_000, ge=1, le=1_048_574)
    """A longer result goes to a Parquet file under tables/, and report.xlsx shows its first rows."""
