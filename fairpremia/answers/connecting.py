"""A home's results, from Python."""

import difflib
import warnings
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from fairpremia.answers.finding import find_bank
from fairpremia.answers.selection import read_month, show_version
from fairpremia.answers.wording import doubt_of
from fairpremia.errors import UsageError
from fairpremia.tables import INPUT_TABLES, RESULT_TABLES, records
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import open_published
from fairpremia.warehouse.schema import column_list
from fairpremia.warehouse.user_queries import user_query

if TYPE_CHECKING:
    import pandas as pd

    from fairpremia.answers.bank import BankProfile

_TABLES = {**RESULT_TABLES, **INPUT_TABLES, **{table.name: table for table in records.TABLES}}


class Warehouse:
    """Each call reads the file as it is then, and closes it, so it is never in a run's way."""

    def __init__(self, home: str | Path | None = None) -> None:
        self._home = Home.at(home)
        with open_published(self._home):
            pass  # a wrong folder is reported now, and not at the first question

    def table(self, name: str, version: int | None = None) -> "pd.DataFrame":
        """A table of the data dictionary in the order of its key, by default as it is now."""
        if name not in _TABLES:
            nearest = difflib.get_close_matches(str(name), _TABLES, n=1, cutoff=0)[0]
            raise UsageError(f"There is no table {name}. Did you mean {nearest}?")
        if version is not None and not hasattr(version, "__index__"):
            raise UsageError(f"A version is a whole number, not {version!r}.")
        table = _TABLES[name]
        with open_published(self._home) as connection:
            shown = show_version(connection, version)
            rows = f"WHERE version <= {shown}" if "version" in table.names else ""
            return connection.execute(f"FROM {name} {rows} ORDER BY {column_list(table.key)}").df()

    def sql(self, query: str) -> "pd.DataFrame":
        """The answer to a read-only query in DuckDB's dialect, as ``fairpremia sql`` gives it."""
        with open_published(self._home) as connection, user_query(connection, query) as result:
            return result.df()

    def bank(self, query: str | int, as_of: str | date | None = None) -> "BankProfile":
        """One bank, by its name, certificate, RSSD number, ticker or ``bank_id``.

        Raises
        ------
        UsageError
            If no bank fits, or several do. It lists the candidates.
        """
        from fairpremia.answers.bank import profile

        month = read_month(as_of)
        with open_published(self._home) as connection:
            return profile(connection, find_bank(connection, str(query), month)[0], month)

    def stress(
        self, shock_bp: float, run_share: float = 0, as_of: str | date | None = None
    ) -> "pd.DataFrame":
        """The rows of ``fairpremia stress``: one for each insured bank, the largest loss first.

        Parameters
        ----------
        shock_bp : a parallel move in yields, in basis points
        run_share : the share of uninsured deposits that leaves, from 0 to 1
        as_of : the date of the reports; by default the latest
        """
        from fairpremia.answers.stress import COLUMNS, StressTest, check_stress

        check_stress(shock_bp, run_share)
        if doubt := doubt_of(shock_bp):
            warnings.warn(doubt, stacklevel=2)
        with open_published(self._home) as connection:
            test = StressTest.at(connection, read_month(as_of))
        return test.run(shock_bp, run_share)[list(COLUMNS)]

    def __repr__(self) -> str:
        return f"fairpremia.connect({str(self._home.root)!r})"
