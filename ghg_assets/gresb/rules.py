"""GRESB's thresholds, and how it counts days."""

import polars as pl

from ghg_assets.shipped import thresholds

THRESHOLDS = thresholds("gresb/thresholds")


def days_between(first: pl.Expr, last: pl.Expr) -> pl.Expr:
    """GRESB counts both ends."""
    return (last - first).dt.total_days() + 1
