import pytest

from tests.fund_index.portfolios import TOO_MUCH_DEVELOPMENT, files, fund, months, quarters

BREACH = TOO_MUCH_DEVELOPMENT
EVERY_NAV = months("2020-12", [100] * 60)
IN, WATCHED, OUT = "included", "observation", "excluded"


@pytest.fixture
def statuses(build):
    def run(changes, first="2022Q1", navs=EVERY_NAV, **register):
        inputs = files(funds=[fund(**register)], fund_quarters=quarters(first, changes), fund_months=navs)
        results = build(inputs, "fund_eligibility")
        return results.frame("select status from fund_eligibility order by quarter")["status"].to_list()

    return run


def test_exhibit_1(build):
    inputs = files(fund_quarters=quarters("2022Q1", [{}, *[BREACH] * 6, {}]), fund_months=EVERY_NAV)
    results = build(inputs, "fund_composition")
    assert results.rows("select in_index, status from fund_eligibility order by quarter") == [
        (True, IN),
        *[(True, WATCHED)] * 3,
        *[(False, OUT)] * 3,
        (True, IN),
    ]
    assert results.rows("select quarter, change, reasons from fund_composition order by quarter") == [
        ("2022Q1", "entered", None),
        ("2023Q1", "excluded", "development is 25.00%, above 20.00% (quarter 4 of 4)"),
        ("2023Q4", "re_entered", None),
    ]
    assert results.rows(
        "select value, threshold, headroom, quarters_in_breach from fund_eligibility_detail "
        "where rule = 'development_share' and quarter = '2022Q3'"
    ) == [(0.25, 0.2, -0.05, 2)]


def test_each_threshold_at_its_exact_edge_and_a_cent_beyond(build):
    # In floating point these shares come out at 0.8999999999999999 and 0.20000000000000004.
    odd = {"gav": 1000000000.7, "cash": 0.3}
    small = {"cash": 0, "canada_direct_value": 150e6, "development_value": 0}
    cases = {
        "canada at": ({**odd, "canada_direct_value": 900000000.36}, True),
        "canada under": ({**odd, "canada_direct_value": 900000000.35}, False),
        "development at": ({**odd, "development_value": 200000000.08}, True),
        "development over": ({**odd, "development_value": 200000000.09}, False),
        "leverage at": ({"debt": 400e6}, True),
        "leverage over": ({"debt": 400000000.01}, False),
        "gav at": ({**small, "gav": 150e6}, False),
        "gav over": ({**small, "gav": 150000000.01}, True),
        "all cash": ({"cash": 1050e6, "direct_value": 0}, False),
    }
    inputs = files(
        funds=[fund(name) for name in cases],
        fund_quarters=[quarters("2022Q1", [change], name)[0] for name, (change, _) in cases.items()],
    )
    found = build(inputs, "fund_eligibility").rows("select fund_id, in_index from fund_eligibility")
    assert dict(found) == {name: enters for name, (_, enters) in cases.items()}


def test_leverage_is_the_exact_mean_of_up_to_six_ratios(build):
    debts = [900e6, 400e6, 400e6, 400e6, 100e6, 700e6, 400e6]
    inputs = files(fund_quarters=quarters("2022Q1", [{"debt": debt} for debt in debts]))
    found = build(inputs, "fund_eligibility").rows(
        "select value, passed from fund_eligibility_detail where rule = 'leverage' order by quarter"
    )
    assert (found[0], found[1], found[-1]) == ((0.9, False), (0.65, False), (0.4, True))


def test_breaches_count_per_rule_and_a_pass_resets(statuses):
    abroad = {"canada_direct_value": 800e6}
    assert statuses([{}, *[BREACH] * 3, *[abroad] * 3, *[BREACH] * 3]) == [IN, *[WATCHED] * 9]


def test_no_member_is_reviewed_before_2021q3(statuses):
    changes = [{}, {"structure": "closed"}, None, *[BREACH] * 6]
    assert statuses(changes, first="2020Q2") == [*[IN] * 5, *[WATCHED] * 3, OUT]


@pytest.mark.parametrize(
    "change",
    [
        {"structure": "closed"},
        {"property_data_provided": "false"},
        {"nav_reported": "false"},
        {"valued_share": 0.99},
        {"consistent_nav_basis": "false"},
        {"valuation_standards": "false"},
        {"externally_appraised_on": "2021-05-31"},
        None,
    ],
)
def test_immediate_exclusions(statuses, change):
    assert statuses([{}, change, {"externally_appraised_on": "2021-09-30"}]) == [IN, OUT, IN]


def test_a_member_that_falls_silent_is_excluded(build):
    facts = quarters("2022Q1", [{}]) + quarters("2022Q1", [{}, {}], "B")
    results = build(files(funds=[fund(), fund("B")], fund_quarters=facts), "fund_eligibility")
    assert results.rows("select fund_id, quarter, reasons from fund_eligibility where not in_index") == [
        ("A", "2022Q2", "no data for the quarter")
    ]


@pytest.mark.parametrize(("last", "expected"), [("2022Q1", [IN]), ("2022Q3", [IN, IN, OUT])])
def test_the_settings_can_fix_the_last_quarter(build, last, expected):
    inputs = files(fund_quarters=quarters("2022Q1", [{}, {}]))
    results = build({**inputs, "portfolio.toml": f'[funds]\nlast_quarter = "{last}"'}, "fund_eligibility")
    assert results.frame("select * from fund_eligibility order by quarter")["status"].to_list() == expected


@pytest.mark.parametrize(("years", "status"), [(2.9, "candidate"), (3, IN), (5, IN), (5.1, "candidate")])
def test_lock_in(statuses, years, status):
    assert statuses([{"structure": "semi_open"}], lock_in_years=years) == [status]


@pytest.mark.parametrize(
    ("launched_on", "history_from", "expected"),
    [
        ("2000-01-01", "2017-03-31", [IN, IN]),
        ("2000-01-01", "2017-04-01", ["candidate", IN]),
        ("2021-01-01", "2021-01-01", [IN, IN]),
        ("2021-01-01", "2021-01-02", ["candidate", "candidate"]),
    ],
)
def test_history_is_five_years_or_since_launch(statuses, launched_on, history_from, expected):
    assert statuses([{}, {}], launched_on=launched_on, history_from=history_from) == expected


def test_re_entry_needs_nav_for_the_whole_absence(statuses):
    navs = [row for row in EVERY_NAV if row["month"] != "2022-05"]
    assert statuses([{}, {"nav_reported": "false"}, {}, {}], navs=navs) == [IN, OUT, OUT, OUT]


def test_application_withdrawal_and_a_second_application(statuses):
    dates = {"applied_on": "2022-06-30", "withdrawn_on": "2022-12-31", "reapplied_on": "2023-04-01"}
    expected = ["candidate", IN, "withdrawn", "withdrawn", "candidate", IN]
    assert statuses([{}, BREACH, {}, {}, {}, BREACH, {}], **dates) == expected
