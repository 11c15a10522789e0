"""Identify the code that computes results, so that a change to it is never mistaken for none."""

import hashlib
from functools import cache
from importlib import metadata, resources
from pathlib import Path

from fairpremia import __version__

_PACKAGES = (
    "fairpremia.models",
    "fairpremia.papers",
    "fairpremia.tables",
    "fairpremia.tasks",
    "fairpremia.warehouse",
)
_LIBRARIES = ("duckdb", "numba", "numpy", "pandas", "scipy", "statsmodels")


@cache
def code_version() -> str:
    """The release and a hash, such as ``0.1.0+3f9c2a1b7d40``."""
    hasher = hashlib.sha256()
    for package in _PACKAGES:
        folder = Path(str(resources.files(package)))
        for file in sorted([*folder.rglob("*.py"), *folder.rglob("*.csv")]):
            hasher.update(file.read_bytes().replace(b"\r\n", b"\n"))
    for library in _LIBRARIES:
        hasher.update(metadata.version(library).encode())
    return f"{__version__}+{hasher.hexdigest()[:12]}"
