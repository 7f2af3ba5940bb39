"""The `[report]` table of portfolio.toml."""

from pydantic import Field

from ghg_assets.settings.section import Section


class ReportSettings(Section):
    notice: str = Field(default="", examples=["Draft, not yet verified."])
    """A line printed at the top of every report and of the workbook."""
    list_rows: int = Field(default=15, ge=1, le=500)
    """Rows shown of each long list in report.html: properties, findings, bills to chase and so on."""
    coverage_rows: int = Field(default=30, ge=1, le=500)
    """Accounts shown in the coverage map, those with the most missing or estimated first."""
    estimated_share_warning: float = Field(default=0.1, ge=0, le=1)
    """A report calls for attention when more than this share of the year's emissions is estimated."""
    client_reports: bool = True
    """Also write one report per client, under clients/."""
    max_sheet_rows: int = Field(default=15_000, ge=1, le=1_048_574)
    """A longer result goes to a Parquet file under tables/, and report.xlsx shows its first rows."""
