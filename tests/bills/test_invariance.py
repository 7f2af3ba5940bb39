"""Row order, the split into files and repeated files change nothing, and no day counts twice."""

from datetime import date, timedelta

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ghg_assets.bills import resolve
from tests.bills.portfolios import bill_file, portfolio

ACCEPTED = "select * exclude (source_file, source_row) from bills order by all"
SHARED_DAYS = """
    select count(*) from bills as a inner join bills as b using (account_id)
    where (a.source_file, a.source_row) < (b.source_file, b.source_row) and not a.is_delivery
        and a.start_date < b.end_date and b.start_date < a.end_date and (a.quantity < 0) = (b.quantity < 0)
"""


def day(number):
    return date(2023, 1, 1) + timedelta(number)


# Enough clean bills that each account, and not its file, decides its end dates.
CLEAN = [
    f"{account},{day(-30 * n)},{day(-30 * (n - 1) - inclusive)},9,kWh"
    for account, inclusive in (("E", 1), ("G", 0))
    for n in range(2, 30)
]
BILLS = st.builds(
    lambda account, start, days, quantity, rest: (
        f"{account},{day(start)},{day(start + days)},{quantity},kWh,{rest}"
    ),
    st.sampled_from("EG"),
    st.sampled_from([0, 29, 30, 45, 60]),
    st.sampled_from([29, 30, 60]),
    st.sampled_from([5, 7, -5, 0, ""]),
    st.sampled_from(["no", "yes", "no,2023-05-01", "yes,2023-06-01", "no,2023-06-01,B1", "no,,B1"]),
)
DELIVERIES = st.builds("O,2023-01-10,,{},L,,,T{}".format, st.sampled_from([5, 7, -5]), st.integers(1, 3))


@settings(max_examples=5, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(BILLS | DELIVERIES, min_size=8, max_size=24), st.randoms(use_true_random=False))
def test_shuffled_split_and_repeated_files_give_the_same_bills(build, monkeypatch, messy, random):
    rows = [*CLEAN, *messy]
    whole = build(portfolio(*rows), "bills")
    assert whole.value(SHARED_DAYS) == 0
    random.shuffle(rows)
    cut = random.randint(1, len(rows) - 1)
    parts = {"bills/z.csv": rows[:cut], "bills/old/b.csv": rows[cut:], "bills/again.csv": rows[:cut]}
    with monkeypatch.context() as patch:
        patch.setattr(resolve, "PIECE_ROWS", 60)
        split = build(portfolio(files={name: bill_file(*part) for name, part in parts.items()}), "bills")
    assert split.rows(ACCEPTED) == whole.rows(ACCEPTED)
