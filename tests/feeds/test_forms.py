"""One table in every form that it may take."""

import gzip
import io
import zipfile
from datetime import date

import polars as pl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from ghg_assets.errors import InputError
from ghg_assets.feeds.formats.sheets import read_sheets
from ghg_assets.settings.reading import ReadingSettings
from ghg_assets.tables.model import Column

COLUMNS = (
    Column("account_id", "text", ""),
    Column("start_date", "date", ""),
    Column("quantity", "number", ""),
    Column("unit", "text", ""),
    Column("name", "text", "", nullable=True),
)
NAMES = [column.name for column in COLUMNS]
ROWS = [
    ("007", date(2024, 1, 13), 1234.5, "kWh", "Côté"),
    ("008", date(2024, 2, 1), 0.1234567890123, "m³", None),
]
HEAD = "account_id,start_date,quantity,unit,name\n"
FIRST, SECOND = "007,2024-01-13,1234.5,kWh,Côté\n", "008,2024-02-01,0.1234567890123,m³,\n"
CLEAN = HEAD + FIRST + SECOND


def workbook(rows, top=0, left=0):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"default_date_format": "dd/mm/yy", "nan_inf_to_errors": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(top + number, left, row)
    return stream.getvalue()


def parquet(frame):
    stream = io.BytesIO()
    frame.write_parquet(stream)
    return stream.getvalue()


def zipped(name, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(name, content)
    return stream.getvalue()


FORMS = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "mixed encodings": (HEAD + FIRST).encode() + SECOND.encode("cp1252"),
    "stray byte": CLEAN.encode().replace("ô".encode(), b"\xf4"),
    "decomposed accents": CLEAN.replace("ô", "o\u0302"),
    **{f"delimiter {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", " , ")},
    **{f"line end {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")},
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "no last line end": CLEAN.rstrip(),
    "end-of-file mark": CLEAN + "\x1a",
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "short row": CLEAN.replace("m³,", "m³"),
    "spaces round quotes": CLEAN.replace("1234.5", ' "1,234.5" '),
    "guarded ids": CLEAN.replace("007", '"=""007"""').replace("008", "'008"),
    "titles in any case": CLEAN.replace(HEAD, "ACCOUNT ID,Start-Date (YYYY-MM-DD),Quantity *,Unit,NAME\n"),
    "french titles": CLEAN.replace(HEAD, "N° de compte,Date de début,Quantité,Unité,Nom\n"),
    "column twice": "unit," + HEAD + "kWh," + FIRST + "m³," + SECOND,
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "parquet": parquet(pl.DataFrame(ROWS, NAMES, orient="row")),
    "workbook": workbook([NAMES, *ROWS]),
    "gzipped workbook": gzip.compress(workbook([NAMES, *ROWS], left=2)),
}
LAYOUTS = {
    "title rows": ("Bills, 2024\nAccount:,007\n\n" + CLEAN, [5, 6]),
    "declared delimiter": ("sep=;\n" + CLEAN.replace(",", ";"), [3, 4]),
    "blank rows": ("\n" + HEAD + "\n" + FIRST + ",,,,\n \n" + SECOND + "\n", [4, 7]),
    "repeated header": (HEAD + FIRST + "\ufeff" + HEAD.upper() + SECOND, [2, 4]),
    "totals": (HEAD + FIRST + "007 Total,,1234.5,kWh,\n" + SECOND + ",Grand total:,1234.6,,\n", [2, 4]),
    "footnote": (CLEAN + "\nPrinted on 1 March 2024\n", [2, 3]),
    "quoted line break": ("note," + HEAD + '"one, two\nthree",' + FIRST + "," + SECOND, [2, 3]),
    "stray quotes": ("note," + HEAD + '5" pipe,' + FIRST + '6" pipe,' + SECOND, [2, 3]),
    "workbook with a margin": (workbook([["Bills"], [], NAMES, ROWS[0], [], ROWS[1]], top=2, left=1), [6, 8]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_rows(read_typed, form):
    rows = read_typed(FORMS[form], COLUMNS).or_stop()
    assert rows.select(NAMES).rows() == ROWS
    assert rows["source_row"].to_list() == [2, 3]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_rows_keep_their_spreadsheet_numbers(read_typed, layout):
    content, numbers = LAYOUTS[layout]
    rows = read_typed(content, COLUMNS).or_stop()
    assert rows.select(NAMES).rows() == ROWS
    assert rows["source_row"].to_list() == numbers


@given(
    names=st.lists(st.text('ab"é;,\t\n ', min_size=1, max_size=4).map("x{}x".format), min_size=1, max_size=5),
    order=st.permutations(NAMES),
    delimiter=st.sampled_from(",;\t"),
)
def test_any_text_survives_in_any_column_order(read_typed, names, order, delimiter):
    frame = pl.DataFrame([(*ROWS[0][:4], name) for name in names], NAMES, orient="row")
    rows = read_typed(frame.select(order).write_csv(separator=delimiter), COLUMNS).or_stop()
    assert rows.select(NAMES).equals(frame)
    assert rows["source_row"].to_list() == list(range(2, len(names) + 2))


def test_what_is_left_out_is_named(read_typed):
    notes = read_typed(FIRST + CLEAN + "Total,,1,,\n# exported\n", COLUMNS).notes
    assert notes == (
        "bills/a.csv: left out above the header: row 1.",
        "bills/a.csv: left out as totals: row 5.",
        "bills/a.csv: left out as footnotes: row 6.",
    )


@pytest.mark.parametrize(
    "row",
    [
        "Total,2024-01-01,5,kWh,",
        "Total Energies 1,2024-01-01,,kWh,",
        "009,,5,kWh,Total",
        "009",
        "Main Hall East",
    ],
)
def test_a_real_row_is_never_taken_for_layout(read_typed, row):
    assert read_typed(HEAD + FIRST + row + "\n" + SECOND, COLUMNS).rows.height == 3


def test_an_unquoted_thousands_separator_is_a_fault_of_its_row(read_typed):
    typed = read_typed(HEAD + FIRST * 150 + "008,2024-02-01,1,234,kWh,x\n", COLUMNS)
    assert typed.faults.select("source_row", "fault").rows() == [(152, "extra_cells")]


@pytest.mark.parametrize("name", ["x", '"x"', '"x\ny"'])
def test_so_is_one_that_pushes_only_a_blank_beyond_the_header(read_typed, name):
    head, good = "name,account_id,start_date,unit,quantity,cost\n", f"{name},007,2024-01-13,kWh,5,"
    typed = read_typed(f"{head}{good}\n{good}\n{good},\n{good}234,\n", COLUMNS)
    assert typed.faults.select("source_row", "fault").rows() == [(5, "extra_cells")]


def test_a_workbook_stores_ids_as_numbers_and_errors_are_not_blanks(read_typed):
    rows = [NAMES, [123456789012, 45304, 1.234, "kWh"], [12.5, 45305, "2,5", "kWh", float("inf")]]
    typed = read_typed(workbook(rows), COLUMNS)
    assert typed.rows.select(NAMES[:3]).rows() == [
        ("123456789012", date(2024, 1, 13), 1.234),
        ("12.5", date(2024, 1, 14), 2.5),
    ]
    assert typed.faults.select("source_row", "column").rows() == [(3, "name")]


def test_an_id_that_a_spreadsheet_rounded_is_a_fault(read_typed):
    with pytest.raises(InputError, match=r"row 2: account_id '1.23457E\+11' is not usable"):
        read_typed(CLEAN.replace("007", "1.23457E+11"), COLUMNS).or_stop()


REFUSED = {
    "row 1: the column quantity is missing": CLEAN.replace("quantity", "Quantity (MWh)"),
    "row 1: the columns 'Usage' and 'Qty' both": "Usage," + HEAD.replace("quantity", "Qty") + "1," + FIRST,
    "row 3: a second header": HEAD + FIRST + "account_id,start_date,unit,quantity,name\n" + SECOND,
    "row 2: a quote is not closed": HEAD + FIRST.replace("Côté", '"Côté') + SECOND,
    "row 2: a quote opens here and swallows": HEAD + FIRST.replace("Côté", '"') * 2,
    "row 2: a cell is longer than the limit": HEAD + '"' + FIRST * 6000,
    "limit of 2,000 cells": "a," * 2001,
    "row 2: the text is not UTF-8, UTF-16 or Windows-1252": CLEAN.replace("Côté", "Montüé").encode("cp850"),
    "row 3: the text is not UTF-8": (HEAD + "\n" + FIRST.replace("Côté", "Montréal")).encode("mac-roman"),
    "column XFD and row 1,000,000": workbook([["x"]], top=999_999, left=16_383),
    "this is a PDF": b"%PDF-1.7",
    "this is not a table": bytes(range(128)),
    "XML or a web page": "<html><table>",
    "gzip file is damaged": FORMS["gzip"][:-20],
    "workbook cannot be opened": FORMS["workbook"][:-200],
    "Parquet file is damaged": FORMS["parquet"][:-200],
    "zip archive": zipped("bills.csv", CLEAN),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_file_that_cannot_be_trusted_is_refused(read_typed, message):
    with pytest.raises(InputError, match=f"^bills/a.csv.*{message}"):
        read_typed(REFUSED[message], COLUMNS)


def test_an_encoding_can_be_named(read_typed):
    content = (HEAD + FIRST).encode("mac-roman")
    typed = read_typed(content, COLUMNS, files=[{"pattern": "*.CSV", "encoding": "mac-roman"}])
    assert typed.rows["name"].to_list() == ["Côté"]


@pytest.mark.parametrize("content", ["", "\n\n", "\ufeff", " , \n", workbook([])], ids=range(5))
def test_an_empty_file_has_no_sheets(input_file, content):
    assert read_sheets(input_file(content), ReadingSettings()) == []


@pytest.mark.parametrize(
    ("pack", "megabytes", "settings", "message"),
    [
        (bytes, 2, {"max_file_mb": 1}, "larger than the limit of 1 MB"),
        (gzip.compress, 2, {"max_unpacked_mb": 1}, "unpacks to more than the limit of 1 MB"),
        (lambda data: zipped("xl/a.xml", data), 2, {"max_unpacked_mb": 1}, "more than the limit of 1 MB"),
        (lambda data: gzip.compress(data[: 2**20]) * 70, 1, {}, "200 times its size"),
    ],
)
def test_size_limits(input_file, pack, megabytes, settings, message):
    with pytest.raises(InputError, match=message):
        read_sheets(input_file(pack(b"a" * megabytes * 2**20)), ReadingSettings(**settings))
