"""Put scripts, styles and data inside the one file, and forbid it to load anything else."""

import base64
import gzip
import hashlib
import json
import re
from dataclasses import asdict, is_dataclass
from datetime import date
from importlib import resources
from typing import Any

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def static_text(name: str) -> str:
    return resources.files("fairpremia.report.static").joinpath(name).read_text(encoding="utf-8")


def bundle(entry: str) -> str:
    """A module and all that it imports as one script, in which their top-level names meet."""
    bodies: dict[str, str] = {}

    def add(name: str) -> None:
        source = static_text(name)
        for imported in _IMPORT.findall(source):
            if imported not in bodies:
                add(imported)
        bodies[name] = _EXPORT.sub("", _IMPORT.sub("", source))

    add(entry)
    return "\n".join(bodies.values())


def security_policy(script: str, style: str) -> str:
    """Only this script and this style may run, and the page may make no request."""
    return (
        f"default-src 'none'; script-src '{_digest(script)}'; style-src '{_digest(style)}'; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )


def pack(content: bytes) -> str:
    """Gzip, then base64: small, and with no character that means anything in HTML."""
    return base64.b64encode(gzip.compress(content, compresslevel=5, mtime=0)).decode()


def pack_json(value: Any) -> str:
    return pack(json.dumps(value, default=_plain, separators=(",", ":"), allow_nan=False).encode())


def _plain(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    raise TypeError(f"cannot write {type(value).__name__} as JSON")


def _digest(text: str) -> str:
    return f"sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}"
