"""Read from users' files the data on which the papers' estimates can be made again."""

import logging
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from fairpremia.models.history import CurveHistory, join_sources, month_end_curves
from fairpremia.replication.evidence import Evidence
from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.discovery import find_files
from fairpremia.tasks.steps.curves import tabulate_curves
from fairpremia.warehouse import loading, versions
from fairpremia.warehouse.reading import Connection, connect
from fairpremia.warehouse.rules import check_with_pandas
from fairpremia.warehouse.schema import create_schema
from fairpremia.warehouse.staging import refuse_if_too_bad, stage_file

logger = logging.getLogger(__name__)

_MCCULLOCH_KWON = """
    SELECT source, curve_date, maturity_years, zero_rate_pct / 100 AS zero_rate, 0 AS unit
    FROM zero_yields WHERE starts_with(source, 'mcculloch_kwon') AND maturity_years > 0
    ORDER BY source, curve_date, maturity_years
"""
_BILL_RATES = "SELECT date, discount_rate_pct FROM bill_rates ORDER BY date"


def read_evidence(paths: Iterable[Path], settings: InputSettings, full_size: bool) -> Evidence:
    """The files go through a run's readers, into a warehouse that is only in memory."""
    files = find_files(paths)
    if not files:
        return Evidence(full_size=full_size)
    with connect(None) as connection:
        create_schema(connection)
        version = versions.begin_version(connection)
        for file in files:
            for staged in stage_file(connection, file, settings, check_with_pandas):
                refuse_if_too_bad(connection, staged, settings)
                loading.store_staged(connection, staged, loading.file_hash(file), version)
                logger.info("%s: %s", file.name, staged.summary())
        history, bill_rates = _history(connection), connection.execute(_BILL_RATES).df()
    if history is None:
        logger.info("No file holds the McCulloch-Kwon yields, so no curve history is re-estimated.")
    return Evidence(history, bill_rates if len(bill_rates) else None, full_size)


def _history(connection: Connection) -> CurveHistory | None:
    by_source = connection.execute(_MCCULLOCH_KWON).df().groupby("source")
    curves = [tabulate_curves(points, source)["zero_curves"] for source, points in by_source]
    return join_sources(month_end_curves(pd.concat(curves))) if curves else None
