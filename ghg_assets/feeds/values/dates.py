"""Dates, months and quarters as people write them. Each distinct spelling is read once."""

import re
from datetime import date, datetime, timedelta
from functools import cache
from typing import TypeVar

import polars as pl

from ghg_assets.feeds.spellings import plain, value_spellings
from ghg_assets.settings.reading import DateOrder

ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
# Day 0 of Excel's serial dates, for any day since March 1900.
SERIAL_EPOCH = date(1899, 12, 30)
# A two-digit year above this is of the last century.
CENTURY_PIVOT = 50
YEARS = range(1600, 2201)
# How databases write "no end".
FOREVER = date(9999, 12, 31)

NUMERIC = re.compile(r"(\d{1,2}) ?[-/. ] ?(\d{1,2}) ?[-/. ] ?(\d{4}|\d\d)", re.ASCII)
SERIAL = re.compile(r"([1-7]\d{4})([.,]\d+)?", re.ASCII)
COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)?(\.0)?", re.ASCII)
QUARTER = re.compile(r"(?:(\d{4})[qt]([1-4])|[qt]([1-4])(\d{4}|\d\d)|([1-4])[qt](\d{4}|\d\d))", re.ASCII)
ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b", re.IGNORECASE)
Days = TypeVar("Days", pl.Series, pl.Expr)


def needs_order(text: str) -> bool:
    """Whether it is all in figures, and does not begin with a four-digit year."""
    return NUMERIC.fullmatch(text) is not None


def to_date(text: str, order: DateOrder | None = None) -> date | None:
    if found := NUMERIC.fullmatch(text):
        parts = dict(zip(order or "dmy", found.groups(), strict=True))
        return _date(parts["y"], parts["m"], parts["d"]) if len(parts["d"]) <= 2 else None
    if found := SERIAL.fullmatch(text):
        return SERIAL_EPOCH + timedelta(int(found[1]))
    if (found := COMPACT.fullmatch(text)) and found[3]:
        return _date(found[1], found[2], found[3])
    match _parts(text):
        case None, [year, month, day] if len(year) == 4:
            return _date(year, month, day)
        case str(month), [year, day] if len(year) == 4:
            return _date(year, month, day)
        case str(month), [day, year]:
            return _date(day, month, year) if order == "ymd" and len(year) == 2 else _date(year, month, day)
    return None


def to_month(text: str, order: DateOrder | None = None) -> date | None:
    """The first day of a month that is named, or of the month in which a date falls."""
    if day := to_date(text, order):
        return day.replace(day=1)
    if (found := COMPACT.fullmatch(text)) and not found[3]:
        return _date(found[1], found[2], "1")
    match _parts(re.sub(r"(?<=\d{4})[Mm](?=\d)", "-", text)):
        # As a number, 2022.1 may be October with its zero lost.
        case None, [year, month] if len(year) == 4 and not text.endswith(".1"):
            return _date(year, month, "1")
        case None, [month, year] if len(year) == 4:
            return _date(year, month, "1")
        case str(month), [year]:
            return _date(year, month, "1")
    return None


def to_quarter(text: str, order: DateOrder | None = None) -> date | None:
    """The first day of a quarter that is named, or of the quarter in which a date falls."""
    if found := QUARTER.fullmatch(plain(text)):
        year, quarter = found[1] or found[4] or found[6], found[2] or found[3] or found[5]
        return _date(year, str(int(quarter) * 3 - 2), "1")
    day = to_date(text, order)
    return day and date(day.year, (day.month - 1) // 3 * 3 + 1, 1)


def by_format(text: str, date_format: str) -> datetime | None:
    """By a `strptime` format, or as ISO, which is how a workbook's true dates arrive whatever their look."""
    for pattern in (date_format, "%Y-%m-%d", "%Y-%m-%d %H:%M:%S"):
        try:
            found = datetime.strptime(text, pattern)
        except (ValueError, re.error):
            continue
        return found if found.year in YEARS else None
    return None


def _parts(text: str) -> tuple[str | None, list[str]]:
    """The month, where it is named, and the figures. Nothing if there is any other word but a weekday."""
    tokens = re.findall(r"[0-9]+|[^\W0-9_]+", ORDINAL.sub("", text))
    words = [plain(token) for token in tokens if not token.isdecimal()]
    words = [word for word in words if word not in _fillers()]
    figures = [token for token in tokens if token.isdecimal()]
    if not words:
        return None, figures
    month = value_spellings("any_month").get(words[0]) if len(words) == 1 else None
    return (month, figures) if month else (None, [])


@cache
def _fillers() -> frozenset[str]:
    return frozenset({"of", "the", "le", *value_spellings("any_weekday")})


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    number = int(year)
    if len(year) == 2:
        number += 1900 if number > CENTURY_PIVOT else 2000
    try:
        found = date(number, int(month), int(day))
    except ValueError:
        return None
    return found if number in YEARS or found == FOREVER else None


def quarter_label(days: Days) -> Days:
    """The quarter as the warehouse writes it: 2024Q1."""
    return days.dt.year().cast(pl.String) + "Q" + days.dt.quarter().cast(pl.String)
