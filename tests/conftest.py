import pytest
from hypothesis import settings

pytest.register_assert_rewrite("tests.support")

from tests import support  # noqa: E402

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture
def build(tmp_path_factory):
    """`build(files or folder, *tables)` builds those tables and what they need, and returns Results."""

    def run(inputs, *tables, years=()):
        scratch = tmp_path_factory.mktemp("run")
        folder = support.write(scratch / "portfolio", inputs) if isinstance(inputs, dict) else inputs
        return support.build(folder, scratch / "out", *tables, years=years)

    return run
