"""Put frames in force as inputs, with no file to read and no rule to pass."""

from pathlib import Path

import pandas as pd

from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.chunk import Chunk, Reading
from fairpremia.tables import INPUT_TABLES
from fairpremia.warehouse.in_force import settle
from fairpremia.warehouse.loading import Load, store_staged
from fairpremia.warehouse.staging import Staging


def store_inputs(connection, version, files):
    """``files`` gives each path its frames, by table. ``version`` has just been begun."""
    staging, settings = Staging(connection, lambda rules, frame: {}), InputSettings()
    for path, frames in files.items():
        tables = {name: typed(name, frame) for name, frame in frames.items()}
        n_rows = max(map(len, tables.values()), default=0)
        chunk = Chunk(tables, pd.DataFrame(columns=["line", "reason"]), n_rows, list)
        reading = Reading(f"plain {next(iter(tables), 'holdings')}", iter(()))
        staging.add(Path(path), [reading, chunk], settings)
    staging.finish()
    loads = {Path(path): Load(f"{version:064}", settings) for path in files}
    store_staged(staging, loads, version)
    staging.clear()
    settle(connection, version)


def typed(name, frame):
    rows = pd.DataFrame(frame).reset_index(drop=True)
    dates = [c.name for c in INPUT_TABLES[name].columns if c.type == "DATE" and c.name in rows]
    return rows.assign(line=rows.index + 2, **{day: pd.to_datetime(rows[day]) for day in dates})
