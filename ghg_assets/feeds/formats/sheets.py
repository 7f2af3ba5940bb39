"""The one way in for every table: a file of any accepted format becomes sheets of text.

for sheet in read_sheets(file, reading):
    if header := find_header(sheet, columns):                      # headers.py
        typed = parse(read_body(sheet, header), columns, reading)  # body.py, values/cells.py
"""

from ghg_assets.feeds.formats.delimited import read_delimited
from ghg_assets.feeds.formats.files import content, file_format, refusal
from ghg_assets.feeds.formats.grid import Sheet
from ghg_assets.feeds.formats.parquet import read_parquet
from ghg_assets.feeds.formats.workbook import read_workbook
from ghg_assets.portfolio import InputFile
from ghg_assets.settings.reading import ReadingSettings


def read_sheets(file: InputFile, reading: ReadingSettings) -> list[Sheet]:
    """The sheets that hold anything. A text or Parquet file has one, and an empty file none."""
    found = file_format(file, reading)
    if found == "xml":
        raise refusal(file, "this is XML or a web page, not a table", "Save it as CSV or xlsx.")
    data = content(file, reading)
    if found == "workbook":
        sheets = read_workbook(file, data, reading)
    elif found == "parquet":
        sheets = [read_parquet(file, data, reading)]
    else:
        sheets = [read_delimited(file, data, reading.for_file(file.name))]
    return [sheet for sheet in sheets if not sheet.is_blank]
