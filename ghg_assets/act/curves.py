"""Yearly figures that run straight between the years given and stay level beyond them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Curve:
    years: Floats
    values: Floats

    @classmethod
    def of(cls, years: ArrayLike, values: ArrayLike) -> "Curve":
        given = np.asarray(years, dtype=float)
        order = np.argsort(given)
        return cls(given[order], np.asarray(values, dtype=float)[order])

    @classmethod
    def through(cls, points: Mapping[int, float]) -> "Curve":
        return cls.of(list(points), list(points.values()))

    def over(self, years: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(years, dtype=float), self.years, self.values))

    def at(self, year: int) -> float:
        return float(self.over(year))

    def area(self, first: int, last: int) -> float:
        """By trapezoids, which is exact because a curve bends only at whole years."""
        return float(np.trapezoid(self.over(np.arange(first, last + 1))))

    def converging(self, year: int, start: float, last_year: int) -> "Curve":
        """A path from `start` in `year` that falls at this curve's pace and meets it in `last_year`.

        This is the Sectoral Decarbonization Approach for a company whose market share stays the same.
        """
        if year >= last_year:
            return self
        years = np.arange(year, max(last_year, int(self.years[-1])) + 1)
        first, end = self.at(year), self.at(last_year)
        left = (
            (last_year - years) / (last_year - year)
            if first == end
            else (self.over(years) - end) / (first - end)
        )
        values = self.over(years) + (start - first) * np.where(years < last_year, left, 0)
        return Curve.of(years, np.maximum(values, 0))
