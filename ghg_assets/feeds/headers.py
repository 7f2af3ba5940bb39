"""Find the row of titles in a sheet, and the place of each wanted column in it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ghg_assets.errors import InputError, Problem
from ghg_assets.feeds.formats.grid import Sheet
from ghg_assets.feeds.spellings import other_titles, plain
from ghg_assets.tables.model import Column

# Column name: the titles that it may have. They take the place of its name and usual titles.
Titles = Mapping[str, str | Sequence[str]]

# A remark in brackets that leaves a title's meaning as it is. A unit or a scale would not.
REMARK = re.compile(
    r"[(\[]\s*(required|optional|obligatoire|facultatif|cad|y(es)?/no?|o(ui)?/n(on)?|[ymdaj]+([-/.][ymdaj]+)+)\s*[)\]]",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Header:
    row: int
    titles: tuple[str, ...]
    columns: tuple[Column, ...]
    # Column name: every position with its best title. More than one is a fault unless the cells agree.
    places: Mapping[str, tuple[int, ...]]

    @property
    def positions(self) -> dict[str, int]:
        return {name: places[0] for name, places in self.places.items()}

    @property
    def missing(self) -> tuple[str, ...]:
        """The required columns that it lacks."""
        return tuple(c.name for c in self.columns if c.required and c.name not in self.places)

    @property
    def listed(self) -> str:
        """The titles, short enough for a message."""
        return ", ".join([" ".join(title.split())[:60] for title in self.titles if title][:60])

    @property
    def unused(self) -> dict[int, str]:
        """The titles that no column claims, by position."""
        used = {place for places in self.places.values() for place in places}
        return {place: title for place, title in enumerate(self.titles) if title and place not in used}


def find_header(sheet: Sheet, columns: Sequence[Column], titles: Titles | None = None) -> Header | None:
    """The header that has every required column, if the sheet has one."""
    header = closest_header(sheet, columns, titles)
    return header if header.places and not header.missing else None


def closest_header(sheet: Sheet, columns: Sequence[Column], titles: Titles | None = None) -> Header:
    """The row most like the header wanted, or else the fullest: to show when a file is not understood."""
    meanings = _meanings(columns, titles or {})
    best, best_merit = Header(1, (), tuple(columns), {}), (False, 0, 0)
    for number, row in enumerate(sheet.top, 1):
        header = Header(number, row, tuple(columns), _places(row, meanings))
        filled = sum(map(bool, row))
        # One title alone is more likely a label above the table, such as "Account: 123".
        known = len(header.places) if len(header.places) > 1 or not header.missing else 0
        merit = (not header.missing, known, 0 if known else filled)
        if merit > best_merit:
            best, best_merit = header, merit
        if known > 1 and not header.missing:
            break
    return best


def missing_columns(sheet: Sheet, header: Header) -> InputError:
    """The error for a header that lacks required columns."""
    several = len(header.missing) > 1
    names = ", ".join(header.missing)
    cause = f"the column{'s' * several} {names} {'are' if several else 'is'} missing (found: {header.listed})"
    mend = f"Add {'them' if several else 'it'} to the header, or correct the spelling."
    return InputError(Problem(sheet.source_file, header.row, cause, mend))


def title_key(title: str) -> str:
    return plain(REMARK.sub("", title) if title.endswith((")", "]", "*")) else title)


def _meanings(columns: Sequence[Column], titles: Titles) -> dict[str, dict[str, int]]:
    """Plain title: the columns that it can be, each with a rank. A column's own name outranks the rest."""
    meanings: dict[str, dict[str, int]] = {}
    for column in columns:
        given = titles.get(column.name, column.name)
        for rank, title in enumerate([given] if isinstance(given, str) else given):
            meanings.setdefault(title_key(title), {}).setdefault(column.name, rank)
    for column in columns:
        if column.name not in titles:
            for title in other_titles(column.name):
                # A title marked with ? is vague, and serves only where there is no other.
                meanings.setdefault(plain(title), {column.name: 2 if title.endswith("?") else 1})
    meanings.pop("", None)
    return meanings


def _places(row: Sequence[str], meanings: Mapping[str, Mapping[str, int]]) -> dict[str, tuple[int, ...]]:
    ranked: dict[str, dict[int, list[int]]] = {}
    for place, title in enumerate(row):
        for name, rank in meanings.get(title_key(title), {}).items():
            # "Usage ($)" is money, though its letters say otherwise.
            if name != "quantity" or not re.search("[$%]", title):
                ranked.setdefault(name, {}).setdefault(rank, []).append(place)
    return {name: tuple(by_rank[min(by_rank)]) for name, by_rank in ranked.items()}
