"""Digest the code that can change a step's rows, and no other.

That is the step's module, its estimators' pricers, and all that these import, with the data files
beside them and the versions of the libraries that they use. Comments, docstrings and layout do not
count, nor do the descriptions in the declarations of tables and estimators.
"""

import ast
import hashlib
import importlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import fairpremia
from fairpremia.estimators import Estimator
from fairpremia.settings import Settings
from fairpremia.tables import RESULT_TABLES
from fairpremia.tables.declarations import Table
from fairpremia.tasks.graph import step_graph

_ROOTS = {
    name: Path(importlib.import_module(name).__path__[0])
    for name in ("fairpremia.tasks", "fairpremia.warehouse", fairpremia.__name__)
}
_LIBRARIES = {"duckdb", "numba", "numpy", "pandas", "pyarrow", "scipy", "statsmodels"}
_DECLARATIONS = ("fairpremia.estimators", "fairpremia.tables")
_STORING = ("fairpremia.tasks.fingerprints", "fairpremia.warehouse.appending")
"""Every step's rows pass through these, though not through what they import."""
_PLANNING = ("fairpremia.tasks.calculation", "fairpremia.warehouse.schema")
"""These can change what a step is given. Its units then notice, since they digest what it read."""
_DATA = {".csv", ".json", ".npy", ".npz", ".sql", ".toml", ".yaml"}


@dataclass(frozen=True)
class _Module:
    digest: str
    imports: frozenset[str]
    calls_pricers: bool = False


@cache
def code_version() -> str:
    """The release and a digest of every step and of their planning: ``0.1.0+3f9c2a1b7d40``."""
    steps = [step_digest(node.address) for node in step_graph(Estimator)]
    planning = [_module(name).digest for name in _with_imports(_PLANNING)]
    return f"{fairpremia.__version__}+{_hash([*steps, *planning])[:12]}"


@cache
def step_digest(address: str) -> str:
    """Of the step at ``module:NAME``."""
    entries = [address.partition(":")[0]]
    if any(_module(name).calls_pricers for name in _with_imports(entries)):
        declared = [each.declaration for each in Estimator if address in each.declaration.steps]
        entries += [each.pricer.partition(":")[0] for each in declared if each.pricer]
    modules = [*_with_imports(entries), *_STORING, "duckdb"]
    tables = [_described(RESULT_TABLES[name]) for name in resolve_name(address).writes]
    return _hash([*(_module(name).digest for name in modules), *tables])


def _with_imports(names: Iterable[str]) -> list[str]:
    found, waiting = set[str](), set(names)
    while waiting:
        found.add(name := waiting.pop())
        waiting |= _module(name).imports - found
    return sorted(found)


@cache
def _module(name: str) -> _Module:
    if name in _LIBRARIES:
        return _Module(f"{name} {metadata.version(name)}", frozenset())
    file = _source_of(name) or Path(str(importlib.import_module(name).__file__))
    stub = file.with_suffix(".pyi")  # the names that a package imports lazily
    tree = ast.parse((stub if stub.exists() else file).read_bytes())
    imports, declared = set[str](), list[str]()
    for node in (nodes := list(_executed(tree))):
        if isinstance(node, ast.Import):
            imports.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = f"{name}.{node.module}" if node.level else str(node.module)
            for alias in node.names:
                inner = f"{origin}.{alias.name}"
                if not origin.startswith(_DECLARATIONS):
                    imports.add(inner if _source_of(inner) else origin)
                elif not _source_of(inner):
                    declared.append(_described(resolve_name(f"{origin}:{alias.name}")))
        elif isinstance(node, ast.Attribute) and (section := _section_read_by(node)):
            imports.add(section.__module__)  # its methods can be called without importing it
    libraries = _LIBRARIES.intersection(each.partition(".")[0] for each in imports)
    own = {each for each in imports if _source_of(each)}
    digest = _hash([ast.dump(tree), *declared, _data_in(file.parent)])
    calls_pricers = any(getattr(node, "attr", None) == "pricers" for node in nodes)
    return _Module(digest, frozenset(libraries | own), calls_pricers)


def _section_read_by(node: ast.Attribute) -> Any:
    """The class of the section in ``settings.curve`` or ``workspace.settings.curve``."""
    owner = getattr(node.value, "attr", None) or getattr(node.value, "id", None)
    field = Settings.model_fields.get(node.attr) if owner == "settings" else None
    return field.annotation if field else None


def _executed(tree: ast.Module) -> Iterator[ast.AST]:
    """Every node, after docstrings and imports for type checkers have been cut from the tree."""
    for node in ast.walk(tree):
        if isinstance(body := getattr(node, "body", None), list):
            body[:] = [statement for statement in body if not _only_describes(statement)]
    return ast.walk(tree)


def _only_describes(statement: ast.AST) -> bool:
    if isinstance(statement, ast.If) and not statement.orelse:
        return getattr(statement.test, "id", "") == "TYPE_CHECKING"
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _described(value: object) -> str:
    """What computing code can take from a declaration: names and types, but no comments."""
    if isinstance(value, Table):
        return str([value.name, value.key, [(c.name, c.type) for c in value.columns]])
    if isinstance(value, dict):
        return _described(tuple(value.items()))
    if isinstance(value, tuple):
        return str([_described(item) for item in value])
    return str(value) if isinstance(value, str | int | float) else ""


@cache
def _source_of(name: str) -> Path | None:
    """The file of one of our own modules."""
    for package, folder in _ROOTS.items():
        if f"{name}.".startswith(f"{package}."):
            path = folder.joinpath(*name.removeprefix(package).split("."))
            files = (path / "__init__.py", path.with_suffix(".py"))
            # Some file systems would find the module books for the class Books.
            return next((f for f in files if name.islower() and f.is_file()), None)
    return None


@cache
def _data_in(folder: Path) -> str:
    files = sorted(f for f in folder.iterdir() if f.suffix in _DATA)
    contents = (file.read_bytes().replace(b"\r\n", b"\n") for file in files)
    return _hash(hashlib.sha256(content).hexdigest() for content in contents)


def _hash(texts: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()
