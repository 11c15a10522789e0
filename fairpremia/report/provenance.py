"""The version that the report shows, and the inputs and settings that made it."""

import json
from dataclasses import dataclass
from typing import Any

from fairpremia.settings import Settings
from fairpremia.settings.loading import result_settings
from fairpremia.warehouse.reading import Connection, records

_MOST_FILES = 40
_FILES = f"""
    SELECT source_file, layout, sha256, n_read, n_skipped, n_quarantined, notes
    FROM input_files WHERE file_id <= $1 ORDER BY file_id DESC LIMIT {_MOST_FILES}
"""


@dataclass(frozen=True)
class Provenance:
    version: dict[str, Any]
    """The current row of ``versions``."""
    files: list[dict[str, Any]]
    """Those loaded last, in the order of loading."""
    settings: dict[str, str]
    changed_settings: dict[str, str]


def current_provenance(connection: Connection) -> Provenance:
    (version,) = records(connection, "SELECT * FROM versions ORDER BY version DESC LIMIT 1")
    used, defaults = json.loads(version["settings"]), result_settings(Settings())
    written = {key: "unset" if value is None else json.dumps(value) for key, value in used.items()}
    return Provenance(
        version=version,
        files=records(connection, _FILES, [version["last_file_id"]])[::-1],
        settings=written,
        changed_settings={key: written[key] for key in used if used[key] != defaults.get(key)},
    )
