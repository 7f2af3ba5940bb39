"""The methodology's weights, bands and constants, read from reference_data/act."""

import operator
from functools import cache

import polars as pl

from ghg_assets.shipped import reference, thresholds

TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# Figures that differ only by floating-point noise must fall on the same side of an edge.
DIGITS = 9


def constant(name: str) -> float:
    return thresholds("act/constants")[name]


def years(name: str) -> int:
    return int(constant(name))


def band(scale: str, value: float) -> str:
    """The result of the first row of a scoring table whose test the value passes."""
    rows = reference("act/bands").filter(scale=scale).select("test", "limit", "result").rows()
    return str(next(result for test, limit, result in rows if TESTS[test](round(value, DIGITS), limit)))


@cache
def level_scores() -> dict[str, float]:
    return dict(reference("act/levels").select("level", "score").rows())


@cache
def indicators() -> pl.DataFrame:
    return reference("act/indicators").with_columns(pl.col("indicator").cast(pl.String))


@cache
def questions() -> pl.DataFrame:
    """Weights are scaled to add up to 1 per indicator, which makes thirds of three times 33%."""
    weight = pl.col("weight")
    return reference("act/questions").with_columns(weight / weight.sum().over("indicator"))
