"""Green Button (NAESB ESPI) XML."""

from ghg_assets.feeds.green_button.feed import SOUND_REASONS, read_green_button

__all__ = ["SOUND_REASONS", "read_green_button"]
