"""CRREM's pathways workbook: a sheet for carbon and one for energy, each with a column per year."""

import re

import polars as pl

from ghg_assets.act.keys import COUNTRIES, place_key
from ghg_assets.errors import InputError, Problem
from ghg_assets.feeds.body import read_body
from ghg_assets.feeds.formats.grid import Sheet, named_apart
from ghg_assets.feeds.headers import Header
from ghg_assets.feeds.rules import refuse, refuse_repeats
from ghg_assets.feeds.spellings import plain
from ghg_assets.feeds.values.cells import parse
from ghg_assets.pipeline.context import Context
from ghg_assets.tables.act_inputs import MANAGED
from ghg_assets.tables.model import Column

CARBON_SHEET = "CO2 Pathways (sqm)"
ENERGY_SHEET = "EUI Pathways kWh (sqm)"
# The columns before the years are known by their position, from zero.
LABELS = {
    1: Column("country", "text", "The country."),
    2: Column("region_code", "text", "The country's code, or a region within it.", nullable=True),
    3: Column("property_type", "text", "The property type."),
    6: Column("unit", "text", "The unit.", nullable=True),
}
YEAR = re.compile(r"(20\d\d)(\.0)?")
LONGEST_COUNTRY_CODE = 3
KEY = ("region", "asset_class", "year")


def is_crrem(sheets: list[Sheet]) -> bool:
    return bool(_titled(sheets, CARBON_SHEET))


def read_crrem(ctx: Context, sheets: list[Sheet]) -> pl.DataFrame:
    """Rows of `pathways`, which cite the carbon sheet."""
    sheets = named_apart(sheets)
    rows = _read_sheet(ctx, _titled(sheets, CARBON_SHEET)[0], "kgco2e_m2")
    if energy := _titled(sheets, ENERGY_SHEET):
        rows = rows.join(_read_sheet(ctx, energy[0], "kwh_m2").select(*KEY, "kwh_m2"), on=KEY, how="left")
    else:
        ctx.note(f"{sheets[0].file} has no sheet '{ENERGY_SHEET}', so it gives no energy pathways.")
    return rows.with_columns(boundary=pl.lit(MANAGED), source=pl.lit("CRREM Foundation"))


def _titled(sheets: list[Sheet], title: str) -> list[Sheet]:
    return [sheet for sheet in sheets if plain(sheet.title or "") == plain(title)]


def _read_sheet(ctx: Context, sheet: Sheet, value: str) -> pl.DataFrame:
    header = _header(sheet)
    typed = parse(read_body(sheet, header), header.columns, ctx.settings.reading)
    for note in typed.notes:
        ctx.note(note)
    wide = typed.or_stop()
    refuse(wide, pl.col("unit").str.contains("(?i)ft"), "the unit is '{unit}'", "Give the figures per m2.")
    regions = [_region(country, code) for country, code in wide.select("country", "region_code").rows()]
    rows = (
        wide.with_columns(region=pl.Series(regions, dtype=pl.String), asset_class="property_type")
        .unpivot(
            [column.name for column in header.columns if column.kind == "number"],
            index=["region", "asset_class", "source_file", "source_row"],
            variable_name="year",
            value_name=value,
        )
        .with_columns(pl.col("year").cast(pl.Int64))
        .drop_nulls(value)
    )
    refuse_repeats(rows, KEY)
    return rows


def _header(sheet: Sheet) -> Header:
    for number, titles in enumerate(sheet.top, 1):
        years = {
            place: Column(found[1], "number", "The year's intensity.", nullable=True, minimum=0)
            for place, title in enumerate(titles)
            if (found := YEAR.fullmatch(title))
        }
        if len(years) > 1 and min(years) == max(LABELS) + 1:
            columns = LABELS | years
            places = {column.name: (place,) for place, column in columns.items()}
            return Header(number, titles, tuple(columns.values()), places)
    cause = "no row has the years from column H on, after continent, country, region code and property type"
    mend = "Use the workbook as CRREM publishes it, or copy the figures into pathways.csv."
    raise InputError(Problem(sheet.source_file, None, cause, mend))


def _region(country: str, code: str | None) -> str:
    """Other countries go by name, since their codes are also those of provinces and states (NL, DE)."""
    if code is None or place_key(code) == place_key(country):
        return country
    if place_key(country) in COUNTRIES.values():
        return country if COUNTRIES.get(code) == place_key(country) else code
    return code if len(code) > LONGEST_COUNTRY_CODE else country
