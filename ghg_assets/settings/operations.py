"""The `[schedule]` table of portfolio.toml."""

from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from ghg_assets.settings.section import Section


class ScheduleSettings(Section):
    time: str = Field(default="02:00", pattern=r"^([01]?\d|2[0-3]):[0-5]\d$")
    """When the nightly run starts, as "HH:MM"."""
    timezone: str = "UTC"
    """The zone of that time, such as "America/Toronto"."""
    cron: str | None = Field(default=None, pattern=r"^\S+( \S+){4}$", examples=["0 2 * * 1-5"])
    """A cron expression to use in place of `time`."""
    enabled: bool = True
    """Whether the schedules start switched on."""
    sensor: bool = False
    """Also run when a file lands."""
    quiet_days: int = Field(default=45, ge=1)
    """Warn when a utility's newest bill ended more than this many days ago."""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError('it should be a time zone such as "America/Toronto"') from None
        return name
