"""Numbers as people write them, and what a column shows about its decimal mark."""

from dataclasses import dataclass

import polars as pl

from ghg_assets.settings.reading import DecimalMark

CURRENCY = r"(?i)\b(?:CA|US|C)\$|\$(?:\s?(?:CA|US)\b)?|[€£]|^(?:CAD|USD|EUR)|(?:CAD|USD|EUR)$"
GAP = r"[\s'\u2019]"
OTHER: dict[DecimalMark, DecimalMark] = {".": ",", ",": "."}


@dataclass(frozen=True)
class MarkEvidence:
    """The cells that only one mark can read, and those that the two marks read differently."""

    point: pl.Series
    comma: pl.Series
    open: pl.Series


def number_text(numbers: pl.Series) -> pl.Series:
    """Stored numbers at full precision. A whole one has no ".0", since it may be an id."""
    whole = (numbers == numbers.round()) & (numbers.abs() < 1e18)
    return numbers.cast(pl.Int64, strict=False).cast(pl.String).zip_with(whole, numbers.cast(pl.String))


def bare(text: pl.Series) -> pl.Series:
    """Without currency and percent signs, and with any kind of negative as a leading minus."""
    return (
        text.str.replace_all(CURRENCY, "")
        .str.replace(r"%\s*(\)?)$", "$1")
        .str.replace_all("[\u2212\u2013]", "-")
        .str.strip_chars()
        .str.replace(r"^\(\s*(.*?)\s*\)$|^(.+?)\s*(?:-|CR)$|^-\s+(.*)$", "-${1}${2}${3}")
    )


def to_numbers(bare_text: pl.Series, mark: DecimalMark) -> pl.Series:
    """Null where a cell is no number with this mark. Thousands must come in threes."""
    group = f"[{OTHER[mark]}]"
    whole = rf"\d+|[1-9]\d{{0,2}}(({group}\d{{3}})+|({GAP}\d{{3}})+)"
    valid = bare_text.str.contains(rf"^[-+]?(({whole})([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?$")
    digits = bare_text.str.replace_all(f"{group}|{GAP}", "").str.replace(",", ".", literal=True)
    numbers = digits.cast(pl.Float64, strict=False)
    return pl.select(pl.when(valid & numbers.is_finite()).then(numbers)).to_series()


def weigh_marks(text: pl.Series, point: pl.Series, comma: pl.Series, maximum: float | None) -> MarkEvidence:
    """`point` and `comma` are the two readings of `text`. One that is out of range is no reading."""
    differ = (point != comma).fill_null(False)
    only_point, only_comma = point.is_not_null() & comma.is_null(), comma.is_not_null() & point.is_null()
    if maximum is not None:
        point_fits, comma_fits = point.abs() <= maximum, comma.abs() <= maximum
        only_point |= differ & point_fits & ~comma_fits
        only_comma |= differ & comma_fits & ~point_fits
    return MarkEvidence(
        text.filter(only_point), text.filter(only_comma), text.filter(differ & ~only_point & ~only_comma)
    )
