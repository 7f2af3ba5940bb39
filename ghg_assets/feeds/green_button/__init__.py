"""Green Button (NAESB ESPI) XML."""

from ghg_assets.feeds.green_button.feed import read_green_button

__all__ = ["read_green_button"]
