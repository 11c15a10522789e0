"""The server and schedules of ``fairpremia serve``."""

from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, SecretStr, field_validator

from fairpremia.settings.section import Section

_CRON = r"^(|\S+( +\S+){4})$"


class ServeSettings(Section):
    auth: SecretStr | None = None
    """`user:password`, which the UI and the API then ask for. It is never shown or published."""

    run_cron: str | None = Field(default="0 7 * * 1-5", pattern=_CRON)
    """When the inbox is read, as five cron fields. Empty for never."""

    download_cron: str | None = Field(default="0 6 * * 1-5", pattern=_CRON)
    """When public data are downloaded, and a run follows. Empty for never."""

    timezone: str = "America/New_York"
    """The time zone of both schedules."""

    alert_url: SecretStr | None = None
    """Where failed runs and stale inputs are reported: a webhook's `https://` address, or an
    Apprise address such as `mailto://` or `slack://`. It is never shown or published."""

    @field_validator("auth")
    @classmethod
    def _has_two_parts(cls, auth: SecretStr | None) -> SecretStr | None:
        if auth is not None and not all(auth.get_secret_value().partition(":")):
            raise ValueError("it should be user:password")
        return auth

    @field_validator("timezone")
    @classmethod
    def _is_known(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("it should be a time zone such as Europe/London") from None
        return name
