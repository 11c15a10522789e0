"""Keep the page's costly parts, and make one again only when what it reads has changed."""

import hashlib
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import fairpremia.warehouse
from fairpremia.tables import INPUT_TABLES
from fairpremia.warehouse.digests import input_digests
from fairpremia.warehouse.reading import Connection, scalar
from fairpremia.whole_files import replacing

logger = logging.getLogger(__name__)

_UNITS = """
    SELECT (count(*), sum(hash(unit))) FROM store.{table}
    WHERE unit IN (FROM store.units((SELECT max(version) FROM versions)))
"""


@dataclass(frozen=True)
class PartCache:
    """One file a part: a digest of its key and its text, then the text."""

    connection: Connection
    folder: Path | None
    """None keeps nothing."""
    circumstances: str
    """Whatever every part depends on besides its tables and the code."""
    _tables: dict[str, str] = field(default_factory=dict)

    def part(self, name: str, reads: Sequence[str], make: Callable[[], str]) -> str:
        if self.folder is None:
            return make()
        file = self.folder / f"{name}.part"
        key = _digest(_code_digest(), self.circumstances, *map(self._table_digest, reads))
        try:
            seal, _, kept = file.read_bytes().decode().partition("\n")
            if seal == _digest(key, kept):
                return kept
        except (OSError, UnicodeDecodeError):
            logger.debug("%s is not there, or is damaged", file)
        text = make()
        try:
            self.folder.mkdir(exist_ok=True)
            with replacing(file) as unfinished:
                unfinished.write_bytes(f"{_digest(key, text)}\n{text}".encode())
        except OSError as error:
            logger.debug("Cannot keep %s: %s", file, error)
        return text

    def _table_digest(self, name: str) -> str:
        """It changes whenever the table's rows do, and is found without reading them."""
        if name not in self._tables:
            is_input = name in INPUT_TABLES
            found = (
                input_digests(self.connection, name)
                if is_input
                else scalar(self.connection, _UNITS.format(table=name))
            )
            self._tables[name] = repr(found)
        return self._tables[name]


@cache
def _code_digest() -> str:
    package = Path(fairpremia.__file__).parent
    folders = [package, Path(fairpremia.warehouse.__file__).parent]
    files = {file for folder in folders for file in folder.rglob("*.*")}
    sources = sorted(file for file in files if file.suffix in (".py", ".html", ".csv"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in sources)).hexdigest()


def _digest(*texts: str) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()
