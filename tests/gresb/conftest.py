import pytest

from tests import support


@pytest.fixture(scope="module")
def build_once(tmp_path_factory):
    """Like `build`, for a portfolio that a module's tests share."""

    def run(files, *tables):
        scratch = tmp_path_factory.mktemp("run")
        return support.build(support.write(scratch / "portfolio", files), scratch / "out", *tables)

    return run
