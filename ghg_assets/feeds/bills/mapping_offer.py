"""Guess a mapping for a table of bills in no known format, for the user to check and paste."""

import json
import re

from ghg_assets.errors import InputError, Problem
from ghg_assets.feeds.formats.grid import Sheet
from ghg_assets.feeds.headers import Header
from ghg_assets.units import parse_unit

UNKNOWN = "?"
# Words in a title that suggest a column, best first.
HINTS = {
    "account_id": "meter.?n|meter.?id|acc|meter|compte",
    "start_date": "start|from|begin|prev|d.but",
    "end_date": r"end\b|end_|\bto\b|_to\b|thr[ou]|\bfin\b|read.*date",
    "quantity": r"usage|consum|consom|quant|qty|kwh|therm|volume|[chm]cf|gallons|litres|\bm3\b|\bgj\b",
    "month": "month|mois|period",
    "days": "days|jours",
}
MONEY = r"(?i)\$|cost|charge|rate|price|co.t"


def not_understood(sheet: Sheet, header: Header) -> InputError:
    columns = _columns(header)
    lines = ["[[bills.mappings]]", f"pattern = {_quoted(sheet.file)}"]
    lines += [f"columns.{name} = {_quoted(title)}" for name, title in columns.items()]
    if "unit" in header.missing:
        unit = _quoted(_unit_in(columns["quantity"]))
        lines.append(f"constants.unit = {unit}  # such as kWh; or name a column with columns.unit")
    if columns["account_id"] == UNKNOWN:
        lines.append("# For a file of one account, give constants.account_id in place of the column.")
    if not {"property_id", "utility"} <= columns.keys():
        lines.append(
            "# For accounts that accounts.csv lacks, add property_id and utility as columns or constants."
        )
    cause = f"the column(s) {', '.join(header.missing)} are missing. The headers found are: {header.listed}"
    mend = (
        "Add or rename the column(s), or move the file out of bills/ if it holds no bills, "
        "or check this mapping, fill in each ? and paste it at the end of portfolio.toml:\n  "
    )
    return InputError(Problem(sheet.source_file, header.row, cause, mend + "\n  ".join(lines)))


def _columns(header: Header) -> dict[str, str]:
    columns = {name: header.titles[place] for name, place in header.positions.items()}

    def guess(name: str) -> str:
        free = [t for t in header.unused.values() if t not in columns.values() and not re.search(MONEY, t)]
        hints = HINTS[name].split("|")
        return next((title for hint in hints for title in free if re.search(hint, title, re.I)), UNKNOWN)

    for name in header.missing:
        if name in HINTS:
            columns[name] = guess(name)
    # A month stands in for both dates, and a number of days for one.
    undated = [name for name in ("start_date", "end_date") if columns[name] == UNKNOWN]
    others = {name: title for name in ("month", "days")[-len(undated) :] if (title := guess(name)) != UNKNOWN}
    if undated and ("month" if len(undated) == 2 else "days") in others:
        return {name: title for name, title in columns.items() if name not in undated} | others
    return columns


def _unit_in(title: str) -> str:
    """Only where nothing else in the title could scale it, as `x100` or `thousands` would."""
    rest = re.sub(
        r"(?i)usage|used?|consumption|consommation|quantity|quantit.|billed|total|[()\[\]_]", " ", title
    )
    return rest.strip() if parse_unit(rest.strip()) else UNKNOWN


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
