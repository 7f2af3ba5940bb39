"""The thresholds of the weather and estimation methods."""

from functools import cache

from ghg_assets.shipped import reference


@cache
def rule(name: str) -> float:
    """A value from reference_data/weather_rules.csv."""
    return float(dict(reference("weather_rules").select("rule", "value").rows())[name])
