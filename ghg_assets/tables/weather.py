"""Temperatures, the station that serves each property, and each account's response to the weather."""

from ghg_assets.tables.model import Column, Partitioning, Table
from ghg_assets.tables.shared import (
    ACCOUNT_ID,
    END_DATE,
    LATITUDE,
    LONGITUDE,
    PROPERTY_ID,
    PROVENANCE,
    SOURCE_FILE,
    START_DATE,
    STATION_ID,
    YEAR,
)

# The balance points that a model may have. `degree_hours` has a column for each.
BALANCE_POINTS_C = range(6, 27)

UTC_OFFSET_HOURS = Column(
    "utc_offset_hours", "number", "Local standard time less UTC.", nullable=True, minimum=-12, maximum=14
)
TEMPERATURE_C = Column("temperature_c", "number", "Dry-bulb air temperature.", minimum=-90, maximum=60)
STATION_FACTS = (LATITUDE.optional(), LONGITUDE.optional(), UTC_OFFSET_HOURS)

STATIONS = Table(
    "stations",
    "One row per weather station in stations.csv, which overrides what the weather files say of it.",
    (STATION_ID, LATITUDE, LONGITUDE, UTC_OFFSET_HOURS, *PROVENANCE),
    key=("station_id",),
)

WEATHER_READINGS = Table(
    "weather_readings",
    "One row per usable temperature report. A station may report several times in an hour.",
    (
        STATION_ID,
        Column("time", "timestamp", "When it was taken, in UTC unless `is_local_time`."),
        Column("is_local_time", "boolean", "Whether the file keeps local standard time.", default=False),
        TEMPERATURE_C,
    ),
)

WEATHER_FILES = Table(
    "weather_files",
    "One row per weather file and station in it, with what the file says of the station.",
    (
        SOURCE_FILE,
        STATION_ID,
        Column("layout", "text", "The format that the file was recognised as."),
        Column("station_name", "text", "The publisher's name for the station.", nullable=True),
        *STATION_FACTS,
        Column("rows_read", "integer", "The station's rows in the file.", minimum=0),
        Column("rows_used", "integer", "Those with a temperature that is not flagged as bad.", minimum=0),
        Column("rows_missing", "integer", "Those with no temperature, such as daily summaries.", minimum=0),
        Column("rows_flagged", "integer", "Those that the publisher marks as suspect or wrong.", minimum=0),
        Column("rows_unreadable", "integer", "Those with a bad cell or an impossible value.", minimum=0),
    ),
    key=("source_file", "station_id"),
)

HOURS_PRESENT = Column("hours_present", "integer", "Hours with a report.", minimum=0)
HOURS_BRIDGED = Column("hours_bridged", "integer", "Hours interpolated across a short gap.", minimum=0)
HEATING_DEGREE_HOURS = tuple(
    Column(f"heating_degree_hours_{point}c", "number", f"Degree hours below {point} °C.", minimum=0)
    for point in BALANCE_POINTS_C
)

DEGREE_HOURS = Table(
    "degree_hours",
    "One row per station and local day with enough hours. Cooling degree hours above a balance point are "
    "the heating degree hours below it, plus 24 times the mean temperature's excess over it.",
    (
        STATION_ID,
        Column("day", "date", "The day, in local standard time."),
        HOURS_PRESENT,
        HOURS_BRIDGED,
        TEMPERATURE_C.but(name="mean_temperature_c", description="The mean of the day's hours."),
        *HEATING_DEGREE_HOURS,
    ),
    key=("station_id", "day"),
    span=("day", "day"),
)

WEATHER_COVERAGE = Table(
    "weather_coverage",
    "One row per station and year with reports: the hours present against the hours expected.",
    (
        STATION_ID,
        YEAR,
        LATITUDE.optional(),
        LONGITUDE.optional(),
        UTC_OFFSET_HOURS.but(description="As given, or else from the longitude, or else 0.", nullable=False),
        Column("hours_expected", "integer", "The hours in the year.", minimum=0),
        HOURS_PRESENT,
        HOURS_BRIDGED,
        Column("days_usable", "integer", "Days with enough hours to be in `degree_hours`.", minimum=0),
    ),
    key=("station_id", "year"),
)

PROPERTY_STATIONS = Table(
    "property_stations",
    "One row per property: the station whose weather it takes, or why it has none.",
    (
        PROPERTY_ID,
        STATION_ID.optional(),
        Column(
            "choice",
            "text",
            "How the station was chosen (the first three), or why there is none.",
            choices=("named", "nearest", "only_station", "no_weather", "no_position", "too_far"),
        ),
        Column("distance_km", "number", "The great-circle distance to it.", nullable=True, minimum=0),
        Column(
            "coverage",
            "fraction",
            "The share of the property's billed period in the window for which the station has weather.",
            nullable=True,
            minimum=0,
            maximum=1,
        ),
    ),
    key=("property_id",),
)


def _statistic(name: str, description: str, minimum: float | None = 0) -> Column:
    return Column(name, "number", description, nullable=True, minimum=minimum)


WEATHER_MODELS = Table(
    "weather_models",
    "One row per account and year with bills. Use is the base for each day plus each slope times its degree "
    "hours, in the utility's unit.",
    (
        YEAR,
        ACCOUNT_ID,
        STATION_ID.optional(),
        Column(
            "form",
            "text",
            "What use responds to. Blank where no model could be fitted.",
            nullable=True,
            choices=("flat", "heating", "cooling", "both"),
        ),
        Column(
            "reason",
            "text",
            "Why the account is flat (the first two), or has no model.",
            nullable=True,
            choices=(
                "not_significant",
                "weak_response",
                "not_metered",
                "no_station",
                "weather_missing",
                "too_few_bills",
            ),
        ),
        _statistic("heating_balance_c", "The temperature below which heating starts."),
        _statistic("cooling_balance_c", "The temperature above which cooling starts."),
        _statistic("base_per_day", "Use per day that does not depend on the weather.", minimum=None),
        _statistic("heating_per_degree_hour", "Use per degree hour below the heating balance point."),
        _statistic("cooling_per_degree_hour", "Use per degree hour above the cooling balance point."),
        _statistic("r2", "The share of the variance in use per day that the model explains."),
        _statistic("cv_rmse", "The root mean square error, as a fraction of mean use per day."),
        _statistic("p_value", "The chance that a flat account would fit the weather this well."),
        Column("bills_used", "integer", "The bills that the model was fitted on.", minimum=0),
        START_DATE.but(name="fitted_from", description="The first day of those bills.", nullable=True),
        END_DATE.but(name="fitted_to", description="The day after their last day.", nullable=True),
        START_DATE.but(
            name="odd_bill_start_date", description="The first day of a bill left out as odd.", nullable=True
        ),
    ),
    key=("year", "account_id"),
    partitioning=Partitioning.YEAR,
)
