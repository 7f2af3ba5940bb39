"""Arrange a reader's rows as the grids and strips that the templates print."""

from dataclasses import dataclass
from itertools import groupby

from ghg_assets.report import figures
from ghg_assets.report.facts import Row, Rows
from ghg_assets.report.labels import label, property_type
from ghg_assets.tables.gresb import GRESB_COVERAGE
from ghg_assets.tables.restatements import RESTATEMENTS

MONTH_STATES = {
    "read": "Actual reading",
    "utility": "Utility's estimate",
    "partly": "Partly estimated",
    "estimated": "Estimated",
    "missing": "Missing",
    "none": "No bill due, or not held",
}
QUARTERS_SHOWN = 24


@dataclass(frozen=True)
class Run:
    """Neighbouring months or quarters in one state."""

    state: str
    length: int
    title: str


def month_runs(account: Row, base_year: int, years: int) -> list[Run]:
    states = dict(zip(account["months"], account["states"], strict=True))
    runs = []
    for state, group in groupby(range(12 * years), lambda position: states.get(position, "none")):
        months = [f"{figures.MONTHS[position % 12]} {base_year + position // 12}" for position in group]
        span = " to ".join(dict.fromkeys((months[0], months[-1])))
        runs.append(Run(state, len(months), f"{span}: {MONTH_STATES[state]}"))
    return runs


def timeline_years(funds: Rows) -> range:
    years = [int(each["quarter"][:4]) for fund in funds for each in fund["quarters"]]
    return range(max(min(years), max(years) + 1 - QUARTERS_SHOWN // 4), max(years) + 1)


def quarter_runs(fund: Row, years: range) -> list[Run]:
    known = {each["quarter"]: each for each in fund["quarters"]}
    runs = []
    for code in (f"{year}Q{number}" for year in years for number in range(1, 5)):
        each = known.get(code, {"status": "none", "reasons": None})
        words = filter(None, (label(each["status"]) if code in known else "Not reviewed", each["reasons"]))
        runs.append(Run(each["status"], 1, f"{figures.quarter(code)}: {'; '.join(words)}"))
    return runs


def status_changes(funds: Rows) -> Rows:
    """Each quarter in which a fund's status differs from the quarter before, the newest first."""
    changes = [
        {"name": fund["name"], **after}
        for fund in funds
        for before, after in zip(fund["quarters"], fund["quarters"][1:], strict=False)
        if before["status"] != after["status"]
    ]
    return sorted(changes, key=lambda row: row["quarter"], reverse=True)


def withheld_spells(months: Rows) -> Rows:
    spells = [(reason, list(rows)) for reason, rows in groupby(months, lambda row: row["withheld_reason"])]
    return [
        {"reason": reason, "first": rows[0]["month"], "last": rows[-1]["month"]}
        for reason, rows in spells
        if reason
    ]


@dataclass(frozen=True)
class Grid:
    """GRESB's figures with a line per property type and country, and a column per topic and control."""

    heads: list[tuple[str, str | None]]
    lines: list[tuple[str, str, list[Row | None]]]


def gresb_grid(rows: Rows, figure: str) -> Grid:
    """Lines and columns that have no `figure` at all are left out."""
    cells = {
        (property_type(row["property_type_code"]), row["country"], row["topic"], row.get("control")): row
        for row in rows
        if row[figure] is not None
    }
    topics, controls = GRESB_COVERAGE.column("topic").choices, GRESB_COVERAGE.column("control").choices
    present = {key[2:] for key in cells}
    heads = [
        (topic, control) for topic in topics for control in (*controls, None) if (topic, control) in present
    ]
    groups = sorted({key[:2] for key in cells})
    return Grid(heads, [(*group, [cells.get((*group, *head)) for head in heads]) for group in groups])


@dataclass(frozen=True)
class Bridge:
    """From one publication to today's figures. Each list has a figure per year."""

    published_year: int
    years: list[int]
    published: list[float]
    causes: dict[str, list[float]]
    restated: list[float]

    @property
    def moves(self) -> list[float | None]:
        return list(map(figures.growth, self.restated, self.published))


def bridges(rows: Rows, basis: str) -> list[Bridge]:
    return [
        _bridge(published_year, list(lines), f"{basis}_tco2e")
        for published_year, lines in groupby(rows, lambda row: row["published_year"])
    ]


def _bridge(published_year: int, lines: Rows, column: str) -> Bridge:
    years = sorted({line["year"] for line in lines})

    def totals(*causes: str) -> list[float]:
        return [sum(x[column] for x in lines if x["year"] == year and x["cause"] in causes) for year in years]

    causes = RESTATEMENTS.column("cause").choices
    changes = {cause: totals(cause) for cause in causes if any(totals(cause))}
    return Bridge(published_year, years, totals("published"), changes, totals("published", *causes))
