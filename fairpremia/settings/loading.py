"""Build the settings from the home's file and the command line's overrides."""

import difflib
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fairpremia.errors import UsageError
from fairpremia.settings import Settings

_FILES = {"all_risk.calibration"}
"""Settings that name a file. In the home's own file, a relative path starts from the home."""


def load_settings(file: Path | None = None, overrides: Iterable[str] = ()) -> Settings:
    """Read ``file`` if it exists, then apply each ``KEY=VALUE`` of ``overrides``."""
    given: dict[str, tuple[Any, str]] = {}
    if file is not None and file.exists():
        given |= {key: (value, str(file)) for key, value in _dotted(_read_toml(file))}
        for key in _FILES & given.keys():
            given[key] = (file.parent / Path(str(given[key][0])).expanduser(), str(file))
    for override in overrides:
        key, equals, text = override.partition("=")
        if not equals:
            raise UsageError(f"--set {override}: write KEY=VALUE, as in curve.tax_rate=0.")
        given[key.strip()] = (_parse_value(text.strip()), "--set")

    known = flatten(Settings())
    for key, (_, origin) in given.items():
        if key not in known:
            raise UsageError(f"{origin}: there is no setting {key}. {_suggestion(key, known)}")
    try:
        return unflatten({key: value for key, (value, _) in given.items()})
    except ValidationError as error:
        raise UsageError(_explain(error, given)) from None


def flatten(settings: Settings) -> dict[str, Any]:
    """The settings as dotted keys and JSON values."""
    sections = settings.model_dump(mode="json")
    return {f"{name}.{key}": value for name in sections for key, value in sections[name].items()}


def unflatten(values: Mapping[str, Any]) -> Settings:
    """The settings that have these values at these dotted keys, and their defaults elsewhere."""
    sections: dict[str, dict[str, Any]] = {}
    for key, value in values.items():
        section, name = key.split(".")
        sections.setdefault(section, {})[name] = value
    return Settings.model_validate(sections)


def result_settings(settings: Settings) -> dict[str, Any]:
    """The flattened settings that can change a result, given the stored inputs."""
    others = ("input.", "download.", "report.", "serve.")
    return {
        key: value
        for key, value in flatten(settings).items()
        if not key.startswith(others) or key == "report.charged_bp"
    }


def _read_toml(file: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(file.read_text(encoding="utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UsageError(f"{file} is not valid TOML in UTF-8: {error}.") from None


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _parse_value(text: str) -> Any:
    """Read a list or a quoted string as TOML; leave the rest for the field's own type to parse."""
    if text.lower() in ("", "none"):
        return None
    if text[0] in "[\"'":
        try:
            return tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            pass
    return text


def _suggestion(key: str, known: Iterable[str]) -> str:
    same_name = [name for name in known if name.endswith("." + key.rpartition(".")[2])]
    nearest = difflib.get_close_matches(key, same_name or list(known), n=1, cutoff=0)
    return f"Did you mean {nearest[0]}?"


def _explain(error: ValidationError, given: Mapping[str, tuple[Any, str]]) -> str:
    """Name the first wrong key, with everything that it would have accepted."""
    problems = error.errors()
    place = problems[0]["loc"][:2]
    key = ".".join(map(str, place))
    wanted = " or ".join(
        dict.fromkeys(
            problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
            for problem in problems
            if problem["loc"][:2] == place
        )
    )
    if key not in given:
        return f"The settings under [{key}] do not fit together: {wanted}."
    value, origin = given[key]
    shown = "that" if key.endswith(("auth", "api_key", "alert_url")) else repr(value)
    return f"{origin}: {key} cannot be {shown}; {wanted}."
