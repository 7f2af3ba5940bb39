"""Phrases that messages share."""

from collections.abc import Iterable

NAMES_SHOWN = 5


def some_of(names: Iterable[str]) -> str:
    """The first few distinct names and a count of the rest. Empty if there are none."""
    distinct = sorted(set(names))
    rest = len(distinct) - NAMES_SHOWN
    return ", ".join(distinct[:NAMES_SHOWN]) + (f" and {rest:,} more" if rest > 0 else "")
