import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ghg_assets.errors import InputError
from ghg_assets.tables.model import Column

ID, QUANTITY = Column("account_id", "text", ""), Column("quantity", "number", "", nullable=True)
COST = QUANTITY.but(name="cost")
SHARE = QUANTITY.but(kind="fraction", minimum=0, maximum=1)


@pytest.fixture(scope="module")
def read(read_typed):
    def column(cells, delimiter=",", column=QUANTITY, cost="", **settings):
        lines = [("account_id", "quantity", "cost"), *(("a", f'"{cell}"', f'"{cost}"') for cell in cells)]
        return read_typed("\n".join(map(delimiter.join, lines)), (ID, column, COST), **settings)

    return column


def values(typed):
    return typed.or_stop()["quantity"].to_list()


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *(
            (text, 1234.5)
            for text in ("1,234.50", "1.234,50", "1 234,5", "1\u202f234.5", "1'234.5", "+1234.5")
        ),
        *((text, 1234.5) for text in ("$1,234.50", "1 234,50 $", "CA$1234.5", "1234.5 CAD", "1.2345E+03")),
        *(
            (text, -12.5)
            for text in ("(12.50)", "($12.50)", "$(12.50)", "-$12.50", "12.5-", "\u221212,5", "12.5 CR")
        ),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        (",5", 0.5),
        *((text, None) for text in ("", " ", "N/A", "Not Available", "-", "$ -", "NaN")),
    ],
)
def test_spellings(read, text, value):
    assert values(read([text], ";")) == [value]


@pytest.mark.parametrize(
    "text",
    ["12 kWh", "1.2.3", "1,23,4", "12 34", "inf", "1e999", "5%", "(-5)", "--5", "1_000", "#REF!", "<5", "$"],
)
def test_what_is_no_number_is_a_fault_of_its_row(read, text):
    typed = read(["1.5", text])
    assert typed.rows["quantity"].to_list() == [1.5, None]
    assert typed.faults.select("source_row", "fault").rows() == [(3, "unreadable")]


@pytest.mark.parametrize(
    ("cells", "delimiter", "cost", "expected"),
    [
        (["103.594", "99.125"], ",", "", [103.594, 99.125]),
        (["103.594"], "\t", "", [103.594]),
        (["103.594"], "\t", "$5", [103.594]),
        (["0.125"], ";", "", [0.125]),
        (["1.234", "5.5"], ";", "", [1.234, 5.5]),
        (["1.234", "5,5"], ";", "", [1234, 5.5]),
        (["1,234", "5.5"], ",", "", [1234, 5.5]),
        (["1,234", "5,5"], ",", "", [1.234, 5.5]),
        (["1.234", "2.000,5"], ",", "", [1234, 2000.5]),
        (["1,234"], ";", "9,99", [1.234]),
        (["1,234"], ";", "9.99", [1234]),
        (["1.234", "5678"], ";", "", [1.234, 5678]),
    ],
)
def test_the_file_settles_the_decimal_mark(read, cells, delimiter, cost, expected):
    assert values(read(cells, delimiter, cost=cost)) == expected


def test_a_comma_in_a_comma_separated_file_groups_thousands_and_is_noted(read):
    typed = read(["72,000"])
    assert values(typed) == [72000]
    assert "'72,000' was read as separating thousands" in typed.notes[0]


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [
        (["1,234"], ";"),
        (["1.234"], ";"),
        (["1,234"], "\t"),
        (["1,234", "1.5", "2,5"], ";"),
        (["103.594", "12,5"], ","),
        (["1,234", "1.234"], ","),
    ],
)
def test_an_unsettled_mark_stops_with_a_setting_that_works(read, cells, delimiter):
    with pytest.raises(InputError, match=r"bills/a.csv, row \d: quantity") as stop:
        read(cells, delimiter)
    pasted = tomllib.loads(str(stop.value).partition("\n")[2])["reading"]
    assert read(cells, delimiter, **pasted).rows["quantity"][0] == float(cells[0].replace(",", ""))


def test_the_general_setting_yields_to_evidence_and_a_files_own_does_not(read):
    assert values(read(["1,234"], ";", decimal_mark=",")) == [1.234]
    assert values(read(["1,234", "5.5"], ";", decimal_mark=",")) == [1234, 5.5]
    assert values(read(["103.594"], ",", decimal_mark=",")) == [103.594]
    own = [{"pattern": "bills/*", "decimal_mark": ","}]
    assert read(["1.234", "5.5"], ",", files=own).rows["quantity"].to_list() == [1234, None]


def test_one_slip_fails_alone(read):
    assert read(["1.5"] * 5 + ["1.234", "2,5"]).rows["quantity"].to_list()[-2:] == [1.234, None]


def test_shares(read):
    assert values(read(["60%", "0.125", "33.333 %"], ";", SHARE)) == pytest.approx([0.6, 0.125, 0.33333])
    with pytest.raises(InputError, match=r"row 2: quantity '60' is above 100%. Write it as 0.6 or 60%"):
        values(read(["60"], ",", SHARE))


def test_a_sign_in_the_title_has_its_meaning(read_typed):
    typed = read_typed(
        "Account,Share (%),Usage ($)\na,60,5\nb,1,5\n", (ID, SHARE.but(name="share"), QUANTITY)
    )
    assert typed.rows.select("share", "quantity").rows() == [(0.6, None), (0.01, None)]


def test_a_range_settles_the_mark(read):
    assert values(read(["45,123"], ";", QUANTITY.but(minimum=-90, maximum=90))) == [45.123]


def test_whole_numbers(read):
    count = QUANTITY.but(kind="integer")
    assert read(["12", "12.0", "12.5", "1e30"], ",", count).rows["quantity"].to_list() == [12, 12, None, None]
    assert values(read(["1,234"], ";", count)) == [1234]


@given(
    cents=st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=6),
    marks=st.sampled_from([",.", ".,", " ,", " .", "'."]),
    delimiter=st.sampled_from(",;\t"),
)
def test_amounts_in_any_convention_come_back(read, cents, marks, delimiter):
    cells = [f"{amount / 100:,.2f}".translate(str.maketrans(",.", marks)) for amount in cents]
    assert values(read(cells, delimiter)) == [amount / 100 for amount in cents]
