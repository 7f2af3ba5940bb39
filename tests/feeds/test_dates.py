import tomllib
from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ghg_assets.errors import InputError
from ghg_assets.tables.model import Column

ID, START = Column("account_id", "text", ""), Column("start_date", "date", "", nullable=True)
END = START.but(name="end_date")
JANUARY_2, FEBRUARY_1 = date(2024, 1, 2), date(2024, 2, 1)


@pytest.fixture(scope="module")
def read(read_typed):
    def column(cells, kind="date", end="", **settings):
        text = "account_id,start_date,end_date\n" + "".join(f'a,"{cell}",{end}\n' for cell in cells)
        return read_typed(text, (ID, START.but(kind=kind), END), **settings).rows["start_date"].to_list()

    return column


@pytest.mark.parametrize(
    "text",
    [
        *("2024-02-13", "2024/2/13", "2024.02.13", "20240213", "45335", "45335.75", "2024-Feb-13"),
        *("13/02/2024", "2/13/2024", "13.02.2024", "13-02-24", "2/13/24", "13-Feb-24", "13FEB2024"),
        *(
            "Feb 13, 2024",
            "February 13th, 2024",
            "Tuesday, 13 February 2024",
            "13 févr. 2024",
            "le 13 février 2024",
        ),
        *(
            "2024-02-13 00:00:00",
            "2024-02-13T23:30:00-05:00",
            "2/13/2024 12:00:00 AM",
            "2024-02-13T00:00:00.000Z",
        ),
    ],
)
def test_spellings(read, text):
    assert read([text]) == [date(2024, 2, 13)]


@pytest.mark.parametrize(
    "text",
    [
        "2024-02-30",
        "31/31/2024",
        "2024",
        "2024-02",
        "Feb 2024",
        "0",
        "soon",
        "0024-02-13",
        "13 Foo 2024",
        "1/2",
    ],
)
def test_what_is_no_date_is_not_guessed(read, text):
    assert read(["2024-01-02", text]) == [JANUARY_2, None]


def test_a_column_or_its_neighbour_settles_the_order(read):
    assert read(["01/02/2024", "13/02/2024"])[0] == FEBRUARY_1
    assert read(["01/02/2024", "02/13/2024"])[0] == JANUARY_2
    assert read(["01/02/2024"], end="29/02/2024") == [FEBRUARY_1]
    assert read(["01/02/2024", "02/13/2024"], end="29/02/2024")[0] == JANUARY_2
    assert read(["01/01/2024", "02/02/2024"]) == [date(2024, 1, 1), date(2024, 2, 2)]


@pytest.mark.parametrize("cells", [["01/02/2024", "01/03/2024"], ["01/02/2024", "13/02/2024", "02/13/2024"]])
def test_an_unsettled_order_stops_with_a_setting_that_works(read, cells):
    with pytest.raises(InputError, match=r"bills/a.csv, row \d: start_date") as stop:
        read(cells)
    pasted = tomllib.loads(str(stop.value).partition("\n")[2])["reading"]
    assert read(cells, **pasted)[0] == FEBRUARY_1


def test_the_general_setting_yields_to_evidence_and_a_files_own_does_not(read):
    assert read(["01/02/2024"], date_order="mdy") == [JANUARY_2]
    assert read(["01/02/2024", "13/02/2024"], date_order="mdy")[0] == FEBRUARY_1
    own = [{"pattern": "other.csv", "date_order": "dmy"}, {"pattern": "a.*", "date_order": "mdy"}]
    assert read(["01/02/2024", "13/02/2024"], files=own) == [JANUARY_2, None]


def test_one_slip_fails_alone(read):
    cells = [f"{day}/02/2024" for day in (1, 13, 14, 15, 16, 17)]
    assert read([*cells, "02/18/2024"])[::6] == [FEBRUARY_1, None]


def test_a_two_digit_year_that_may_come_first_is_not_guessed(read):
    cells = ["24-01-15", "24-02-14", "24-03-16"]
    with pytest.raises(InputError, match="24 January 2015 or 15 January 2024"):
        read(cells)
    assert read(cells, date_order="ymd")[0] == date(2024, 1, 15)
    assert read(["15/06/65"]) == [date(1965, 6, 15)]


def test_two_digit_years_come_last_where_the_first_figure_varies_more(read):
    assert read(["01/02/18", "01/02/24"], end="29/02/24") == [date(2018, 2, 1), FEBRUARY_1]


def test_dates_that_a_spreadsheet_may_have_swapped_are_noted(read_typed):
    rows = [f"a,2024-0{n}-01\na,2{n}/01/2024\n" for n in (2, 3, 4)]
    assert "swapped" in read_typed("account_id,start_date\n" + "".join(rows), (ID, START)).notes[0]


def test_a_given_format_is_followed(read):
    assert read(["2024|01|02", "2024-01-02", "1/2/24"], date_format="%Y|%d|%m") == [
        FEBRUARY_1,
        JANUARY_2,
        None,
    ]


def test_the_end_of_time_is_an_open_end(read):
    assert read(["9999-12-31"]) == [None]


@pytest.mark.parametrize(
    "text",
    ["2024-02", "2024/2", "02/2024", "202402", "Feb-24", "février 2024", "2024M02", "2024-02-29", "45323"],
)
def test_months(read, text):
    assert read([text], "month") == [FEBRUARY_1]


def test_months_dated_on_their_first_day_settle_the_order(read):
    assert read(["01/02/2024", "01/03/2024"], "month") == [FEBRUARY_1, date(2024, 3, 1)]


@pytest.mark.parametrize("text", ["2024Q2", "2024-q2", "Q2 2024", "2Q24", "T2 2024", "2024-06-30"])
def test_quarters(read, text):
    assert read([text, "2024Q5"], "quarter") == ["2024Q2", None]


@pytest.mark.parametrize(
    "text",
    [
        "2024-02-13T18:00",
        "2024-02-13T13:00:00-05:00",
        "2024-02-13 18:00:00Z",
        "2/13/2024 6:00 PM",
        "45335.75",
    ],
)
def test_timestamps(read, text):
    assert read([text], "timestamp") == [datetime(2024, 2, 13, 18)]
    assert read([text, "2024-02-13 25:00"], "timestamp") == [datetime(2024, 2, 13, 18), None]


@given(
    days=st.lists(st.dates(date(1990, 1, 1), date(2040, 1, 1)), min_size=1, max_size=6),
    style=st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%Y%m%d"]),
)
def test_dates_are_read_rightly_or_not_at_all(read, days, style):
    try:
        assert read([day.strftime(style) for day in days]) == days
    except InputError:
        assert max(day.day for day in days) <= 12
