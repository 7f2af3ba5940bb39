import shutil

import pytest

from tests import support


@pytest.fixture(scope="module")
def build_once(tmp_path_factory):
    """Like `build`, for a portfolio that a module's tests share."""

    def run(files, *tables):
        scratch = tmp_path_factory.mktemp("run")
        return support.build(support.write(scratch / "portfolio", files), scratch / "out", *tables)

    return run


@pytest.fixture(scope="module")
def rebuild(build_once):
    """Like `build`, in one warehouse per module, so that the steps whose inputs are the same are skipped."""
    results = build_once({}, "properties")

    def run(files, *tables):
        folder = results.engine.portfolio.folder
        shutil.rmtree(folder)
        support.write(folder, files)
        return results.again(*tables)

    return run
