import pytest

from ghg_assets.feeds.body import read_body
from ghg_assets.feeds.formats.sheets import read_sheets
from ghg_assets.feeds.headers import closest_header, missing_columns
from ghg_assets.feeds.values.cells import parse
from ghg_assets.portfolio import InputFile
from ghg_assets.settings.reading import ReadingSettings


@pytest.fixture(scope="session")
def input_file(tmp_path_factory):
    """`input_file(text or bytes)` writes a file that messages call `name`."""
    path = tmp_path_factory.mktemp("input") / "file"

    def write(content, name="bills/a.csv"):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return InputFile(path, name)

    return write


@pytest.fixture(scope="session")
def read_typed(input_file):
    """`read_typed(content, columns, **reading settings)` takes a file's first sheet all the way to types."""

    def read(content, columns, date_format=None, **settings):
        reading = ReadingSettings(**settings)
        sheet = read_sheets(input_file(content), reading)[0]
        header = closest_header(sheet, columns)
        if header.missing:
            raise missing_columns(sheet, header)
        return parse(read_body(sheet, header), columns, reading, date_format)

    return read
