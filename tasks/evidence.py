"""Read from users' files the data on which the papers' estimates can be made again."""

import logging
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from fairpremia.models.history import CurveHistory, join_sources, month_end_curves
from fairpremia.replication.evidence import Evidence
from fairpremia.settings.inputs import InputSettings
from fairpremia.sources.discovery import find_files
from fairpremia.tasks.ingest import Intake, all_refusals, load_files
from fairpremia.tasks.steps.curves import tabulate_curves
from fairpremia.warehouse import versions
from fairpremia.warehouse.in_force import settle
from fairpremia.warehouse.loading import Load, file_hash
from fairpremia.warehouse.reading import Connection, connect
from fairpremia.warehouse.rules import check_with_pandas
from fairpremia.warehouse.schema import create_schema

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
        loads = {file: Load(file_hash(file), settings) for file in files}
        intake = Intake()
        list(load_files(connection, loads, version, check_with_pandas, intake))
        if intake.refusals:
            raise all_refusals(intake.refusals)
        settle(connection, version)
        history, bill_rates = _history(connection), connection.execute(_BILL_RATES).df()
    if history is None:
        logger.info("No file holds the McCulloch-Kwon yields, so no curve history is re-estimated.")
    return Evidence(history, bill_rates if len(bill_rates) else None, full_size)


def _history(connection: Connection) -> CurveHistory | None:
    by_source = connection.execute(_MCCULLOCH_KWON).df().groupby("source")
    curves = [tabulate_curves(points, source)["zero_curves"] for source, points in by_source]
    return join_sources(month_end_curves(pd.concat(curves))) if curves else None
