"""A utility's own table, read through a mapping in portfolio.toml."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from ghg_assets.errors import InputError, Problem
from ghg_assets.feeds.bills.rows import Feed, bill_rows, reject
from ghg_assets.feeds.bills.table import BILL_COLUMNS, notes_on, with_faults
from ghg_assets.feeds.body import Body, read_body
from ghg_assets.feeds.formats.grid import Sheet
from ghg_assets.feeds.headers import Header, closest_header
from ghg_assets.feeds.values.cells import Typed, parse
from ghg_assets.settings.bills import BillMapping
from ghg_assets.settings.reading import ReadingSettings
from ghg_assets.tables.bills import FEED_PROPERTIES, ISSUED_ON
from ghg_assets.tables.model import Column
from ghg_assets.tables.registers import ASSET_CLASS
from ghg_assets.tables.shared import MONTH
from ghg_assets.wording import some_of

PLACE_FIELDS = ("property_name", "country", "region", "grid_region")
FIELDS = (
    *BILL_COLUMNS,
    MONTH,
    Column("days", "integer", "The period's length.", minimum=1, maximum=3660),
    ASSET_CLASS,
    *(Column(name, "text", "", nullable=True) for name in PLACE_FIELDS),
)
DATES = ("start_date", "end_date")
CONSEQUENTIAL = {"unit", "estimated", "issued_on"}
MONTH_ONLY = r"^(\d{4}[-/]\d\d?|\d\d?[-/]\d{4}|\pL+\.?[ -]\d{4})$"
# What the line items of one bill have in common.
BILL_KEY = ("account_id", "property_id", "utility", "start_date", "end_date", "bill_id", "issued_on")


@dataclass
class MappedTable:
    mapping: BillMapping

    @cached_property
    def constants(self) -> dict[str, str]:
        return self.mapping.constants.model_dump(exclude_none=True)

    @cached_property
    def titles(self) -> dict[str, str]:
        """The title of each field that the mapping names, of each part of the account, and of each filter."""
        titles = self.mapping.columns.model_dump(exclude_none=True)
        parts = titles.pop("account_id", ())
        titles |= {"account_id": parts[0]} if len(parts) == 1 else {f"part {title}": title for title in parts}
        return titles | {f"filter {title}": title for title in (*self.mapping.keep, *self.mapping.drop)}

    @cached_property
    def account_parts(self) -> list[str]:
        return [name for name in self.titles if name.startswith("part ")]

    def header(self, sheet: Sheet) -> Header:
        """Required fields that the mapping omits go by their usual titles, and others by their own name."""
        settled = {*self.constants, *(["account_id"] if self.account_parts else [])}
        if self.titles.keys() & {"month", "days"}:
            settled.update(DATES)
        known = {field.name: field for field in FIELDS}
        named = [
            known.get(name, Column(name, "text", "")).but(nullable=False, default=None)
            for name in self.titles
        ]
        usual = [column for column in BILL_COLUMNS if column.name not in {*settled, *self.titles}]
        own_names = {column.name: column.name for column in usual if not column.required}
        if self.titles.keys() & set(DATES):
            # Deliveries have one date.
            usual = [column.optional() if column.name in DATES else column for column in usual]
        header = closest_header(sheet, [*named, *usual], own_names | self.titles)
        # Once found, a column is only as necessary as it is in our own layout.
        relaxed = [known.get(column.name, column) for column in header.columns]
        return header if header.missing else replace(header, columns=tuple(relaxed))

    def read(self, sheet: Sheet, header: Header, reading: ReadingSettings) -> Feed:
        whole = read_body(sheet, header)
        body = whole.with_rows(self._completed(whole.rows.filter(self._wanted())))
        typed = self._parse(body, reading)
        rows = _with_period(with_faults(typed), self.mapping)
        rows = rows.with_columns(pl.col("account_id").replace(self.mapping.accounts))
        notes = [*notes_on(typed), *_overlooked(sheet, header)]
        if filtered := whole.rows.height - body.rows.height:
            values = some_of(self._filtered_values(whole.rows))
            notes.append(f"{sheet.source_file}: the mapping's filter left out {filtered:,} row(s): {values}.")
        bills = _add_up(bill_rows(rows)) if self.mapping.line_items else bill_rows(rows)
        return Feed("mapping", bills, body.rows.height, filtered, properties=_properties(rows), notes=notes)

    def not_found(self, sheet: Sheet, header: Header) -> InputError:
        wanted = ", ".join(f"'{self.titles.get(name, name)}'" for name in header.missing)
        cause = (
            f"the mapping for '{self.mapping.pattern}' needs the column(s) {wanted}. "
            f"The headers found are: {header.listed}"
        )
        mend = "Correct the mapping's columns or constants in portfolio.toml, or narrow its pattern."
        return InputError(Problem(sheet.source_file, header.row, cause, mend))

    def _wanted(self) -> pl.Expr:
        kept, dropped = _matches(self.mapping.keep), _matches(self.mapping.drop)
        return pl.all_horizontal(True, *kept, *(~match for match in dropped))

    def _filtered_values(self, rows: pl.DataFrame) -> list[str]:
        """So that a misspelt status is seen, and not just dropped."""
        cells = pl.concat_str(pl.col("^filter .*$").fill_null(""), separator=", ")
        return rows.filter(~self._wanted()).select(pl.format("'{}'", cells).unique()).to_series().to_list()

    def _completed(self, rows: pl.DataFrame) -> pl.DataFrame:
        if self.account_parts:
            rows = rows.with_columns(account_id=pl.concat_str(self.account_parts, separator="-"))
        return rows.with_columns(pl.lit(value).alias(name) for name, value in self.constants.items())

    def _parse(self, body: Body, reading: ReadingSettings) -> Typed:
        issued = body.rows.get_column("issued_on", default=pl.Series(dtype=pl.String)).drop_nulls()
        by_month = issued.len() > 0 and issued.str.contains(MONTH_ONLY).all()
        fields = [field.but(kind="month") if field is ISSUED_ON and by_month else field for field in FIELDS]
        if not self.mapping.date_format:
            return parse(body, fields, reading)
        # The format is the period's. The day of issue follows it only if that reads every cell.
        formatted = [field for field in fields if field.name in (*DATES, "month", "issued_on")]
        dated = parse(body, formatted, reading, self.mapping.date_format)
        if "issued_on" in dated.faults["column"]:
            formatted = [field for field in formatted if field.name != "issued_on"]
            dated = parse(body, formatted, reading, self.mapping.date_format)
        rest = parse(body, [field for field in fields if field not in formatted], reading)
        faults = pl.concat([rest.faults, dated.faults]).sort("source_row", maintain_order=True)
        return Typed(rest.rows.with_columns(dated.rows.get_columns()), faults, rest.notes)


def _overlooked(sheet: Sheet, header: Header) -> list[str]:
    """A pattern that is too wide could lay its constant unit over a file that states another."""
    usual = closest_header(sheet, BILL_COLUMNS)
    unmapped = [
        f"'{usual.titles[place]}' ({name})"
        for name, place in usual.positions.items()
        if usual.row == header.row and place in header.unused and name in CONSEQUENTIAL - header.places.keys()
    ]
    if not unmapped:
        return []
    return [f"{sheet.source_file}: the mapping leaves out {', '.join(unmapped)}. Map what applies."]


def _matches(values: Mapping[str, tuple[str, ...]]) -> list[pl.Expr]:
    return [
        pl.col(f"filter {title}")
        .fill_null("")
        .str.to_lowercase()
        .is_in([text.strip().lower() for text in given])
        for title, given in values.items()
    ]


def _with_period(rows: pl.DataFrame, mapping: BillMapping) -> pl.DataFrame:
    start, end, month = pl.col("start_date"), pl.col("end_date"), pl.col("month")
    columns, length = mapping.columns, pl.duration(days=pl.col("days") - 1)
    included = None if mapping.end_dates is None else mapping.end_dates == "inclusive"
    if columns.days:
        rows = reject(rows, pl.col("days").is_null(), "missing_date", "The days are blank. Fill them in.")
    if columns.month:
        last = month.dt.month_end()
        first = last - length if columns.days else month
        return rows.with_columns(
            start_date=first, end_date=last, end_included=True, is_floating=bool(columns.days)
        )
    if columns.days and columns.start_date:
        return rows.with_columns(end_date=start + length, end_included=True)
    if columns.days:
        # A length counted back from a date is a number of days between two readings, unless the mapping says.
        first = end - length - pl.duration(days=0 if included else 1)
        return rows.with_columns(start_date=first, end_included=bool(included))
    return rows.with_columns(end_included=pl.lit(included, pl.Boolean))


def _add_up(lines: pl.DataFrame) -> pl.DataFrame:
    """One row per bill and unit. A line without a quantity, such as a fixed charge, adds only its cost."""
    reason, quantity, unit = pl.col("reason"), pl.col("quantity"), pl.col("unit")
    bad_row = pl.col("source_row").filter(reason.is_not_null()).min().over(BILL_KEY)
    message = pl.format("Row {}, another line of this bill, cannot be read. Mend that row.", bad_row)
    lines = reject(lines, bad_row.is_not_null(), "incomplete_bill", message)
    measured = unit.filter(quantity.is_not_null()).min().over(BILL_KEY)
    lines = lines.with_columns(unit=pl.when(quantity.is_null()).then(measured).otherwise(unit))
    alone = reason.is_not_null() | pl.col("account_id").is_null() | pl.col("start_date").is_null()
    amounts = [pl.col(name) for name in ("quantity", "cost")]
    bills = (
        lines.filter(~alone)
        .group_by(*BILL_KEY, "unit", "end_included", "is_floating")
        .agg(
            *(pl.when(amount.count() > 0).then(amount.sort().sum()) for amount in amounts),
            pl.col("estimated").any(),
            pl.col("source_row").min(),
            pl.col("row_count").sum(),
        )
    )
    return pl.concat([bill_rows(bills), lines.filter(alone)])


def _properties(rows: pl.DataFrame) -> pl.DataFrame:
    placed = rows.drop_nulls(["property_id", "region"]).unique("property_id", keep="first")
    return FEED_PROPERTIES.conform(placed.with_columns(name="property_name", area_ft2=None))
