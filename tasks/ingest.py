"""Read a run's new files into the draft."""

import logging
from pathlib import Path

from duckdb import DuckDBPyConnection

from fairpremia.tasks.request import Request
from fairpremia.warehouse import loading
from fairpremia.warehouse.draft import Draft
from fairpremia.warehouse.simulated import holds_only_demo
from fairpremia.warehouse.staging import refuse_if_too_bad, stage_file

logger = logging.getLogger(__name__)


class Intake:
    """The files of one run. Great Expectations takes seconds to import, so that waits for one."""

    def __init__(self, connection: DuckDBPyConnection, request: Request, version: int) -> None:
        self._connection = connection
        self._request = request
        self._version = version

    def new_files(self) -> list[Path]:
        return [path for path in self._request.files if self._new_hash(path)]

    def ingest(self, path: Path) -> None:
        from fairpremia.expectations.outcomes import record_outcomes
        from fairpremia.expectations.suites import check_with_expectations

        sha256 = self._new_hash(path)
        if sha256 is None:
            logger.info("%s: the same as a file already loaded", path.name)
            return
        settings = self._request.settings.input
        for staged in stage_file(self._connection, path, settings, check_with_expectations):
            refuse_if_too_bad(self._connection, staged, settings)
            loading.store_staged(self._connection, staged, sha256, self._version)
            record_outcomes(
                self._connection, self._version, staged.source_file, staged.checked, staged.failed
            )
            logger.info("%s: %s", path.name, "; ".join([staged.summary(), *staged.notes]))
        loading.refuse_if_changed(path, sha256)

    def _new_hash(self, path: Path) -> str | None:
        sha256 = loading.file_hash(path)
        known = loading.is_loaded(self._connection, path, sha256, self._request.settings.input)
        return None if known else sha256


def keep_apart_from_demo(draft: Draft, request: Request) -> None:
    """Inputs accumulate, so real banks would otherwise be priced on simulated rates."""
    home = request.home
    own_files = any(path.parent != home.simulated for path in request.files)
    if own_files and holds_only_demo(draft.connection, home):
        logger.info(
            "This home holds the demo. Your data start a new warehouse, and the demo's moves to %s",
            home.demo.root,
        )
        draft.start_afresh(old_file_goes_to=home.demo)
