import pytest

from tests import support
from tests.report.portfolios import awkward_portfolio


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """The awkward portfolio, built whole. Tests only read it."""
    scratch = tmp_path_factory.mktemp("awkward")
    return support.build(support.write(scratch / "portfolio", awkward_portfolio()), scratch / "out")
