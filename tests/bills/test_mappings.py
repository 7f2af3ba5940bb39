import csv
import gzip
import io
import re
from datetime import datetime

import openpyxl
import pytest

from ghg_assets.errors import InputError
from tests.bills.portfolios import HEADER, KEPT, REJECTED, portfolio
from tests.support import ROOT, shared

MAPPING = '[[bills.mappings]]\npattern = "u*"\n'
ONE_METER = 'constants = { account_id = "E", unit = "kWh" }\n'


def mapped(build, mapping, **files):
    files = {f"bills/{name}.csv": text for name, text in files.items()}
    return build(portfolio(settings=MAPPING + mapping, files=files), "bills")


def test_the_documented_mapping_loads_the_nycha_bills(build):
    page = (ROOT / "docs/feeds.md").read_text()
    packed = shared("samples/utility_exports/nycha_water_bills.csv.gz").read_bytes()
    settings = re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1]
    results = build({"portfolio.toml": settings, "bills/nycha_water_bills.csv.gz": packed}, "bills")
    places = " union all ".join(
        f"select source_row from {t}" for t in ("bills", "rejected_bills", "superseded_bills")
    )
    assert results.frame(places)["source_row"].sort().to_list() == list(range(2, 50_257))
    days = "select account_id, unnest(range(start_date, end_date, interval 1 day)) as day from bills"
    assert results.value(f"select count(*) - count(distinct (account_id, day)) from ({days})") == 0
    source = list(csv.DictReader(gzip.decompress(packed).decode().splitlines()))
    for row, account, start, m3 in results.rows(
        "select source_row, account_id, start_date, quantity from bills"
    )[::97]:
        given = source[row - 2]
        assert account == f"{given['TDS_No']}-{given['Meter_Number']}"
        assert start == datetime.strptime(given["Service_Start_Date"], "%m/%d/%Y").date()
        assert m3 == pytest.approx(float(given["Consumption_HCF"]) * 100 * 0.3048**3)
    counts = results.rows(
        "select rows_accepted, rows_duplicate, rows_superseded, rows_rejected from bill_files"
    )
    assert (
        "{:,} are accepted, {:,} are duplicates, {:,} are superseded and {:,} are".format(*counts[0]) in page
    )


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Svc Meter, Read From, Read Thru, kWh Rate, Usage (kWh)", "E,2023-01-01,2023-01-31,0.1,5"),
        ("Meter, Billing Month, Days, kWh Used", "E,2023-01,31,5"),
        ("Meter, Read Date, Days, kWh", "E,2023-02-01,31,5"),
    ],
)
def test_an_unknown_layout_prints_a_mapping_that_works_as_printed(build, titles, cells):
    files = {"bills/u.csv": f"{titles}\n{cells}\n"}
    with pytest.raises(InputError, match=re.escape(titles)) as error:
        build(portfolio(files=files), "bill_feeds")
    offered = str(error.value).partition("portfolio.toml:\n")[2]
    assert build(portfolio(settings=offered, files=files), "bills").rows(KEPT) == [
        ("2023-01-01", "2023-02-01", 5)
    ]


def test_a_scaled_unit_is_not_guessed(build):
    with pytest.raises(InputError, match=re.escape('constants.unit = "?"')):
        build({"bills/u.csv": "Meter,Start,End,Usage (kWh x100)\n"}, "bill_feeds")


def test_a_mapping_names_the_title_that_it_cannot_find(build):
    with pytest.raises(InputError, match=r"u.csv, row 1: .*'Kwh Used'.*found are: start, end, kWh"):
        mapped(build, ONE_METER + 'columns.quantity = "Kwh Used"', u="start,end,kWh\n2023-01-01,2023-01-31,5")


def test_date_format_filter_and_renamed_accounts(build):
    mapping = """
        date_format = "%d/%m/%Y"
        keep.Status = ["final", ""]
        drop.Kind = "Demand"
        accounts = { "01" = "E" }
        """
    text = """\
        Account,From,To,Usage,UOM,Status,Kind
        01,01/02/2023,01/03/2023,5,kWh,Final,Energy
        01,01/02/2023,01/03/2023,6,kWh,Draft,Energy
        01,01/02/2023,01/03/2023,7,kW,Final,Demand
        01,01/03/2023,01/04/2023,8,kWh,,Energy
        """
    results = mapped(build, mapping, u=text)
    assert results.rows(KEPT) == [("2023-02-01", "2023-03-01", 5), ("2023-03-01", "2023-04-01", 8)]
    assert results.rows("select rows_read, rows_filtered from bill_files") == [(2, 2)]
    assert "'Draft, Energy', 'Final, Demand'" in results.value(
        "select message from notes where step = 'bill_feeds'"
    )


@pytest.mark.parametrize(
    ("columns", "when", "period"),
    [
        ('month = "When"', "2023-02", ("2023-02-01", "2023-03-01")),
        ('start_date = "When", days = "Days"', "2023-02-10", ("2023-02-10", "2023-03-12")),
        ('end_date = "When", days = "Days"', "2023-02-10", ("2023-01-11", "2023-02-10")),
    ],
)
def test_periods_without_two_dates(build, columns, when, period):
    results = mapped(build, ONE_METER + f"columns = {{ {columns} }}", u=f"When,Days,Usage\n{when},30,5")
    assert results.rows(KEPT) == [(*period, 5)]


def test_months_with_days_are_laid_end_to_end_across_files(build):
    results = mapped(
        build,
        ONE_METER + 'columns = { month = "Month", days = "Days" }',
        u1="Month,Days,Usage\n2023-02,33,2\n2023-06,30,4",
        u2="Month,Days,Usage\n2023-01,30,1\n2023-03,27,3",
    )
    assert results.rows(KEPT) == [
        ("2023-01-02", "2023-02-01", 1),
        ("2023-02-01", "2023-03-06", 2),
        ("2023-03-06", "2023-04-02", 3),
        ("2023-06-01", "2023-07-01", 4),
    ]


def test_line_items_add_up_unless_one_is_unreadable(build):
    text = """\
        account_id,start_date,end_date,quantity,unit,cost
        E,2023-01-01,2023-01-31,5,kWh,1
        E,2023-01-01,2023-01-31,5,kWh,2
        E,2023-01-01,2023-01-31,,,4
        E,2023-02-01,2023-02-28,5,kWh,1
        E,2023-02-01,2023-02-28,five,kWh,1
        """
    results = mapped(build, "line_items = true", u=text)
    assert results.rows("select quantity, cost, source_row, row_count from bills") == [(10, 7, 2, 3)]
    assert results.rows(REJECTED) == [(5, "incomplete_bill"), (6, "bad_number")]


def test_every_sheet_of_bills_is_read_and_named(build):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Prepared for the auditors"])
    for year in ("2022", "2023"):
        sheet = book.create_sheet(year)
        sheet.append(HEADER.split(","))
        sheet.append(["E", f"{year}-01-01", f"{year}-01-31", 5, "kWh"])
    book.save(packed)
    results = build(portfolio(files={"bills/a.xlsx": packed.getvalue()}), "bills")
    assert results.rows("select source_file from bills order by all") == [
        ("bills/a.xlsx#2022",),
        ("bills/a.xlsx#2023",),
    ]


def test_a_mapping_places_a_green_button_file(build):
    files = {"bills/u.xml": shared("samples/green_button/Gas.xml").read_bytes()}
    mapping = MAPPING + 'constants = { account_id = "new", property_id = "P" }'
    results = build(portfolio(settings=mapping, files=files), "bills")
    assert results.rows("select distinct account_id, property_id, utility from bills") == [
        ("new", "P", "natural_gas")
    ]


@pytest.mark.parametrize(
    ("files", "placed"),
    [
        ({"accounts.csv": ""}, [("02", "P")]),
        ({}, []),
        ({"accounts.csv": "", "properties.csv": "property_id,country,region\nP,CA,AB\nQ,CA,AB"}, []),
    ],
    ids=["one property", "a gas account is listed", "two properties"],
)
def test_green_button_needs_no_placing_where_there_is_no_doubt(build, files, placed):
    gas = {"bills/u.xml": shared("samples/green_button/Gas.xml").read_bytes()}
    results = build(portfolio(files=files | gas), "bills")
    assert results.rows("select distinct account_id, property_id from bills") == placed


def test_a_constant_that_hides_the_files_own_unit_is_noted(build):
    results = mapped(build, ONE_METER, u="start,end,usage,UOM\n2023-01-01,2023-01-31,5,MWh")
    assert "leaves out 'UOM' (unit)" in results.value("select message from notes where step = 'bill_feeds'")
