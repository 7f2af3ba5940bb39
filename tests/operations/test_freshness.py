from dataclasses import replace
from datetime import date

import pytest

from ghg_assets.operations.freshness import freshness_verdict
from tests.processes import tiny_portfolio


def quiet_on(build, today, **files):
    engine = build(tiny_portfolio() | files, "bills").engine
    verdict = freshness_verdict(engine.store, replace(engine.portfolio, today=today))
    return [(row["utility"], row["quiet_days"]) for row in verdict.sample]


# The last billed day is 31 December 2018, and 45 days later is 14 February.
@pytest.mark.parametrize(
    ("today", "quiet"), [(date(2019, 2, 14), []), (date(2019, 2, 15), [("electricity", 46)])]
)
def test_a_feed_is_quiet_after_45_days(build, today, quiet):
    assert quiet_on(build, today) == quiet


def test_a_closed_account_is_not_awaited(build):
    accounts = "account_id,property_id,utility,closed_on\nA,P,electricity,2018-12-31\n"
    assert quiet_on(build, date(2020, 1, 1), **{"accounts.csv": accounts}) == []
