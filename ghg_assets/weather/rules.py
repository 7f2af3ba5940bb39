"""The thresholds of the weather and estimation methods."""

from ghg_assets.shipped import thresholds


def rule(name: str) -> float:
    return thresholds("weather_rules")[name]
