"""portfolio.toml: its keys, one module per table, and how it is read."""

from ghg_assets.settings.load import SETTINGS_FILE, load_settings
from ghg_assets.settings.model import Settings

__all__ = ["SETTINGS_FILE", "Settings", "load_settings"]
