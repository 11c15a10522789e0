"""Keep users' text as text, wherever it is shown."""

import re

FORMULA_START = r"^ *[=+\-@\t\r]"
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_ESCAPES = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]|\r(?!\n)")
_MARKDOWN_PUNCTUATION = re.compile(r"[!-+:-@\[-`{-~]")


def for_spreadsheet(text: str) -> str:
    """A spreadsheet runs a CSV cell that starts like a formula, unless an apostrophe leads it."""
    return "'" + text if re.match(FORMULA_START, text) else text


def for_terminal(text: str) -> str:
    """Spell out control characters, which would move the cursor or break a table's row."""
    return _CONTROL_CHARACTERS.sub(_spelt_out, text)


def without_escapes(text: str) -> str:
    """As ``for_terminal``, but for CSV, whose cells may hold tabs and line breaks."""
    return _ESCAPES.sub(_spelt_out, text)


def for_markdown(text: str) -> str:
    """Character references mean nothing to either markdown or HTML, even inside a table."""
    return _MARKDOWN_PUNCTUATION.sub(lambda match: f"&#{ord(match[0])};", for_terminal(text))


def _spelt_out(match: re.Match[str]) -> str:
    return repr(match[0])[1:-1]
