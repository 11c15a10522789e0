"""Every input and result table, by name."""

from functools import cache
from pkgutil import resolve_name

from fairpremia.estimators import Estimator
from fairpremia.tables import curves, headline, inputs, portfolios, premia
from fairpremia.tables.declarations import Table

INPUT_TABLES = {table.name: table for table in inputs.TABLES}
RESULT_TABLES: dict[str, Table]

_SHARED_RESULTS = (
    *headline.TABLES,
    *premia.TABLES,
    *curves.TABLES,
    *portfolios.TABLES,
)


@cache
def __getattr__(name: str) -> dict[str, Table]:
    """``RESULT_TABLES`` is gathered at its first use, since estimators import this package."""
    if name != "RESULT_TABLES":
        raise AttributeError(name)
    addresses = [address for estimator in Estimator for address in estimator.declaration.tables]
    own = [table for address in addresses for table in resolve_name(address)]
    return {table.name: table for table in (*_SHARED_RESULTS, *own)}
