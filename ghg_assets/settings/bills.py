"""The `[bills]` table of portfolio.toml."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ghg_assets.settings.reading import FileReading
from ghg_assets.settings.section import Section


def _as_texts(given: object) -> object:
    """One value stands for a list of one, and a whole number for its figures."""
    values = given if isinstance(given, list | tuple) else [given]
    return [str(value) if isinstance(value, int) else value for value in values]


Texts = Annotated[tuple[str, ...], BeforeValidator(_as_texts), Field(min_length=1)]


class MappedColumns(Section):
    account_id: Texts | None = Field(default=None, examples=["Meter Number"])
    """The title of the account's column, or several titles whose cells are joined with a hyphen."""
    start_date: str | None = Field(default=None, examples=["Service From"])
    """The period's start, or the date of a delivery."""
    end_date: str | None = Field(default=None, examples=["Service To"])
    """The period's end."""
    month: str | None = Field(default=None, examples=["Billing Month"])
    """The month billed, where there are no dates."""
    days: str | None = Field(default=None, examples=["Days"])
    """The period's length, to go with a start date, an end date or a month."""
    quantity: str | None = Field(default=None, examples=["Usage"])
    """The amount used."""
    unit: str | None = Field(default=None, examples=["UOM"])
    """Its unit."""
    cost: str | None = Field(default=None, examples=["Charges"])
    """The amount billed."""
    estimated: str | None = Field(default=None, examples=["Read Type"])
    """Whether the utility estimated the reading."""
    bill_id: str | None = Field(default=None, examples=["Invoice"])
    """The utility's number for the bill."""
    issued_on: str | None = Field(default=None, examples=["Bill Date"])
    """The day or month of issue, which decides between a bill and its rebill."""
    property_id: str | None = Field(default=None, examples=["Site"])
    """The property. With `utility`, it saves listing the account in accounts.csv."""
    utility: str | None = Field(default=None, examples=["Commodity"])
    """What is metered."""
    property_name: str | None = Field(default=None, examples=["Site Name"])
    """The property's name."""
    country: str | None = Field(default=None, examples=["Country"])
    """Its country. With `region`, it saves listing the property in properties.csv."""
    region: str | None = Field(default=None, examples=["State"])
    """Its province or state."""
    grid_region: str | None = Field(default=None, examples=["eGRID"])
    """Its eGRID subregion."""


class MappedConstants(Section):
    account_id: str | None = Field(default=None, examples=["0042-elec"])
    """The account of every row."""
    unit: str | None = Field(default=None, examples=["kWh"])
    """The unit of every row."""
    utility: str | None = Field(default=None, examples=["electricity"])
    """What every row meters."""
    property_id: str | None = Field(default=None, examples=["0042"])
    """The property of every row."""
    asset_class: str | None = Field(default=None, examples=["residential"])
    """The main use of every property."""
    country: str | None = Field(default=None, examples=["US"])
    """The country of every property."""
    region: str | None = Field(default=None, examples=["NY"])
    """The province or state of every property."""
    grid_region: str | None = Field(default=None, examples=["NYCW"])
    """The eGRID subregion of every property."""


class BillMapping(Section):
    pattern: str = Field(min_length=1, examples=["hydro-*.csv"])
    """The files meant: a path within the portfolio or a file's name, where * stands for any text."""
    sheet: str | None = Field(default=None, examples=["Bills"])
    """The one sheet of a workbook to read. The default is each that has the columns."""
    date_format: str | None = Field(default=None, pattern="%", examples=["%m/%d/%Y"])
    """How the start and end dates are written, in strptime's codes, where the cells do not show it."""
    end_dates: Literal["inclusive", "exclusive"] | None = Field(default=None, examples=["exclusive"])
    """Whether the end date counts in these files."""
    keep: dict[str, Texts] = Field(default={}, examples=[{"Status": ["Final"]}])
    """Read only the rows that have one of these values under each title."""
    drop: dict[str, Texts] = Field(default={}, examples=[{"Charge": ["Demand", "Tax"]}])
    """Leave out the rows that have one of these values under any title."""
    line_items: bool = False
    """Add up the rows of one account, period, unit and bill_id to one bill."""
    accounts: dict[str, str] = Field(default={}, examples=[{"01": "0042-elec"}])
    """Our account_id for each that the files spell otherwise, such as a Green Button usage point."""
    columns: MappedColumns = MappedColumns()
    """The file's title for each of our columns."""
    constants: MappedConstants = MappedConstants()
    """Values that the file leaves unsaid."""

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        columns = self.columns.model_dump(exclude_none=True)
        if both := sorted(columns.keys() & self.constants.model_dump(exclude_none=True).keys()):
            raise ValueError(f"it gives {both[0]} both as a column and as a constant")
        dated = [name for name in ("start_date", "end_date") if name in columns]
        if "month" in columns and dated:
            raise ValueError(f"it gives the period both by month and by {dated[0]}")
        if "days" in columns and len(dated) + ("month" in columns) != 1:
            raise ValueError("days goes with exactly one of start_date, end_date and month")
        return self

    def covers(self, file: str) -> bool:
        return FileReading(pattern=self.pattern).covers(file)


class BillSettings(Section):
    overlap_tolerance_days: int = Field(default=1, ge=0, le=15)
    """A bill that runs this few days into the next is shortened. A longer overlap sets both aside."""
    mappings: tuple[BillMapping, ...] = ()
    """How to read a utility's own table. The first whose pattern fits a file is used."""

    def mapping_for(self, file: str) -> BillMapping | None:
        return next((mapping for mapping in self.mappings if mapping.covers(file)), None)
