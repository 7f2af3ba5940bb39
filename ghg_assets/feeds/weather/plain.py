"""Our own columns: station_id, time and temperature_c."""

from ghg_assets.feeds.body import Body
from ghg_assets.feeds.weather.reports import TIME, Layout, Reports, typed_reports
from ghg_assets.settings.reading import ReadingSettings
from ghg_assets.tables.shared import STATION_ID
from ghg_assets.tables.weather import TEMPERATURE_C

COLUMNS = (STATION_ID, TIME, TEMPERATURE_C)


def _read(body: Body, reading: ReadingSettings) -> Reports:
    return typed_reports(body, reading, "plain")


LAYOUT = Layout(
    tuple(column.name for column in COLUMNS),
    {"latitude": ("latitude", "lat"), "longitude": ("longitude", "lon")},
    _read,
)
