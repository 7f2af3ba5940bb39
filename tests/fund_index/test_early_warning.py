import pytest

from tests.fund_index.portfolios import TOO_MUCH_DEVELOPMENT, files, quarters


def geared(*millions):
    return [{"debt": amount * 1e6} for amount in millions]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([{}], (None, 0, None, 0)),
        ([{}, TOO_MUCH_DEVELOPMENT, TOO_MUCH_DEVELOPMENT], ("development_share", 2, "2023Q1", 50e6)),
        ([{}, {"canada_direct_value": 870e6}], ("canada_share", 1, "2023Q1", 30e6)),
        ([{}, {"gav": 150e6, "development_value": 0}], ("gav", 1, "2023Q1", 0.01)),
        # Three breaches: 2023Q3 must pass, and its window holds 40, 40, 46, 46, 46, which leaves 22%.
        (geared(400, 400, 400, 460, 460, 460), ("leverage", 3, "2023Q3", 240e6)),
        # Passing now. The mean first exceeds 40% with four quarters of 46%, in 2024Q1.
        (geared(300, 300, 300, 300, 300, 460), ("leverage", 0, "2024Q4", 60e6)),
        # In breach at 41.7%, but one more quarter of 25% brings the mean to 37.5%.
        (geared(300, 700, 250), ("leverage", 2, None, 0)),
        # Even with no debt the window holds 40, 40, 90, 90, 90.
        (geared(400, 400, 400, 900, 900, 900), ("leverage", 3, "2023Q3", None)),
    ],
)
def test_exclusion_quarter_and_cure(build, changes, expected):
    results = build(files(fund_quarters=quarters("2022Q1", changes)), "fund_warnings")
    assert results.rows(
        "select rule, quarters_in_breach, exclusion_quarter, cure_cad from fund_warnings"
    ) == [expected]


@pytest.mark.parametrize(("short_by", "stays"), [(0, True), (0.01, False)])
def test_the_leverage_cure_is_just_enough(build, short_by, stays):
    past = geared(390, 400, 410, 400, 437, 451)
    cure = build(files(fund_quarters=quarters("2022Q1", past)), "fund_warnings").value(
        "select cure_cad from fund_warnings"
    )
    future = [{"debt": 451e6 - cure + short_by}] * 10
    results = build(files(fund_quarters=quarters("2022Q1", past + future)), "fund_eligibility")
    assert results.value("select bool_and(in_index) from fund_eligibility") is stays


def test_the_count_starts_with_the_first_review(build):
    results = build(files(fund_quarters=quarters("2020Q1", [{}, TOO_MUCH_DEVELOPMENT])), "fund_warnings")
    assert results.value("select exclusion_quarter from fund_warnings") == "2022Q2"
