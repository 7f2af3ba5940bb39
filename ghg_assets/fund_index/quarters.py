"""Calendar quarters as consecutive whole numbers, so that they can be counted and compared."""

from datetime import date, timedelta


def quarter_number(name: str) -> int:
    year, _, part = name.partition("Q")
    return int(year) * 4 + int(part) - 1


def quarter_name(number: int) -> str:
    return f"{number // 4}Q{number % 4 + 1}"


def quarter_of(day: date) -> int:
    return day.year * 4 + (day.month - 1) // 3


def first_day(number: int) -> date:
    return date(number // 4, number % 4 * 3 + 1, 1)


def last_day(number: int) -> date:
    return first_day(number + 1) - timedelta(days=1)


def months_to_end(day: date, number: int) -> int:
    """Whole months from a day to the quarter's last day."""
    return (number + 1) * 3 - (day.year * 12 + day.month)
