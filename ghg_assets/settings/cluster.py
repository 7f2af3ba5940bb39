"""The `[cluster]` table of portfolio.toml. Addresses and passwords come from the environment instead."""

from pydantic import Field

from ghg_assets.settings.section import Section


class ClusterSettings(Section):
    enabled: bool = False
    """Run on Celery workers, with the working tables in DuckLake. Needs the `cluster` extra."""
    retry_after_seconds: int = Field(default=900, ge=1)
    """A step whose worker has died is handed to another after this long. Keep it above the longest step."""
