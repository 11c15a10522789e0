"""The mathematics: arrays in, frozen results out. No Prefect, DuckDB or Great Expectations.

The public names are those in ``__init__.pyi``. Each is imported when it is first used, so that a
command pays for SciPy, numba or statsmodels only if it needs them.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
