"""When a member would be excluded if its latest facts held, and the least that would prevent it."""

import math
from collections.abc import Iterator
from fractions import Fraction

import polars as pl

from ghg_assets.fund_index.facts import Facts
from ghg_assets.fund_index.quarters import quarter_name
from ghg_assets.fund_index.review import Review
from ghg_assets.fund_index.rules import Finding, parameters
from ghg_assets.tables.funds import FUND_WARNINGS

CENT = Fraction(1, 100)
# The shortfall of a breach that no sum cures.
NO_CURE = math.inf
CURES = {
    "canada_share": "Move CAD {:,.2f} of other non-cash assets into direct property in Canada",
    "development_share": "Complete CAD {:,.2f} of development, or swap it for standing property",
    "leverage": "Repay CAD {:,.2f} of debt without selling property",
    "gav": "Add CAD {:,.2f} of assets",
}

Dollars = Fraction | float
# The rule, its quarters in breach, the quarter of exclusion, the cure and the message.
Outlook = tuple[str | None, int, str | None, float | None, str]
SAFE: Outlook = (None, 0, None, 0.0, "Stays in the index if nothing changes.")


def early_warnings(reviews: list[Review]) -> pl.DataFrame:
    latest = max((review.quarter for review in reviews), default=None)
    rows = [
        (review.fund.fund_id, quarter_name(review.quarter), *outlook)
        for review in reviews
        if review.quarter == latest and review.in_index
        for outlook in list(_outlooks(review)) or [SAFE]
    ]
    return pl.DataFrame(rows, schema=FUND_WARNINGS.schema, orient="row")


def _outlooks(review: Review) -> Iterator[Outlook]:
    for name, finding in review.findings.items():
        if finding.rule.excluded_after is None:
            continue
        count = review.breaches.get(name, 0)
        threats = _threats(review, finding, finding.rule.excluded_after)
        if threats:
            exclusion, cure = quarter_name(min(threats)), max(threats.values())
            amount = None if cure == NO_CURE else float(math.ceil(cure / CENT) * CENT)
            yield name, count, exclusion, amount, _advice(review, finding, exclusion, amount)
        elif count:
            yield name, count, None, 0.0, f"Its {finding.breach}, but falls back in time if nothing changes."


def _threats(review: Review, finding: Finding, allowed: int) -> dict[int, Dollars]:
    """Each coming quarter that would end a full run of breaches, with the least that breaks that run."""
    count = review.breaches.get(finding.rule.name, 0)
    start = max(review.quarter + 1, parameters().first_review)
    # Past this the leverage window holds only the latest facts, so every run is alike.
    coming = range(start, start + parameters().leverage_quarters + allowed)
    shortfalls = [NO_CURE] * count + [_shortfall(review, finding, quarter) for quarter in coming]
    runs = {
        start - count + end - 1: min(shortfalls[end - allowed : end])
        for end in range(allowed, len(shortfalls) + 1)
    }
    return {quarter: least for quarter, least in runs.items() if least > 0}


def _shortfall(review: Review, finding: Finding, quarter: int) -> Dollars:
    """The lasting change, made next quarter, with which the rule is met in `quarter`."""
    facts, headroom = review.fund.quarters.get(review.quarter), finding.headroom
    if facts and facts.direct_value and finding.rule.name == "leverage":
        return _repayment(review, facts, finding.threshold, quarter)
    if finding.passed:
        return 0
    if facts is None or headroom is None:
        return NO_CURE
    if finding.rule.name in ("canada_share", "development_share"):
        return -headroom * facts.non_cash_gav
    return CENT - headroom if finding.rule.name == "gav" else NO_CURE


def _repayment(review: Review, facts: Facts, limit: Fraction, quarter: int) -> Dollars:
    past = review.fund.gearings(quarter)
    new_quarters = min(quarter - review.quarter, parameters().leverage_quarters)
    highest_gearing = (limit * (len(past) + new_quarters) - sum(past)) / new_quarters
    if highest_gearing < 0:
        return NO_CURE
    return max(facts.debt - highest_gearing * facts.direct_value, Fraction())


def _advice(review: Review, finding: Finding, exclusion: str, amount: float | None) -> str:
    state = f"{finding.rule.label} is rising past its limit" if finding.passed else finding.breach
    cure = "No sum of money prevents it"
    if amount is not None:
        cure = f"{CURES[finding.rule.name].format(amount)} by the end of {quarter_name(review.quarter + 1)}"
    return f"Excluded in {exclusion} if nothing changes: {state}. {cure}."
