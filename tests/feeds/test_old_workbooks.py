import io
import zipfile
from datetime import date
from pathlib import Path

import pytest

from ghg_assets.tables.shared import ACCOUNT_ID, QUANTITY, START_DATE


def open_document():
    def text(words):
        return f'<table:table-cell office:value-type="string"><text:p>{words}</text:p></table:table-cell>'

    rows = (
        text("Fictional bills"),
        "<table:table-cell/>",
        text("account_id") + text("start_date") + text("quantity"),
        text("007")
        + '<table:table-cell office:value-type="date" office:date-value="2024-02-01"/>'
        + '<table:table-cell office:value-type="float" office:value="1.234"/>',
    )
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="Bills">{table}</table:table>')
    return packed.getvalue()


@pytest.mark.parametrize(
    "content", [Path(__file__).with_name("fictional.xls").read_bytes(), open_document()], ids=["xls", "ods"]
)
def test_ids_dates_numbers_and_row_numbers_survive(read_typed, content):
    rows = read_typed(content, (ACCOUNT_ID, START_DATE, QUANTITY)).or_stop()
    assert rows.drop("source_file").rows() == [("007", date(2024, 2, 1), 1.234, 4)]
