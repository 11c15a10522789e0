"""Keep Prefect and Great Expectations from reporting to their makers."""

import os

_OFF = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


def turn_off_telemetry() -> None:
    """Call before either library is imported. A value that the user has set is kept."""
    for name, value in _OFF.items():
        os.environ.setdefault(name, value)
