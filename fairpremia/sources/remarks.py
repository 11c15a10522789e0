"""What a reading assumed, and which settings it consulted."""

from collections import Counter
from typing import Any

from fairpremia.settings.inputs import InputSettings


class Remarks:
    """Collects a `Reading`'s ``notes`` and ``depends_on`` while its rows are read."""

    def __init__(self, settings: InputSettings, date_origin: str | None = None) -> None:
        self.notes: list[str] = []
        self.depends_on: dict[str, str] = {}
        self.unended_line: int | None = None
        """The last line of a text file, if it has no line end."""
        self.date_origin = date_origin
        """Where the file's own format counts days from."""
        self.settings = settings
        self._skipped: Counter[str] = Counter()
        self._revised: dict[str, str] = {}

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def setting(self, name: str) -> Any:
        """The value of ``input.<name>``, on which the rows now depend, even if it is unset."""
        value = getattr(self.settings, name)
        self.depends_on[f"input.{name}"] = str(value)
        return value

    def count_skipped(self, n_rows: int, why: str) -> None:
        """Keep one note a cause, with its running total."""
        if not n_rows:
            return
        self._skipped[why] += n_rows
        total = self._skipped[why]
        self.revise(why, f"{total:,} row{'s' * (total > 1)} skipped: {why}")

    def revise(self, subject: str, text: str) -> None:
        """Keep one note a subject, which later rows may change. An empty text removes it."""
        earlier = self._revised.pop(subject, None)
        position = self.notes.index(earlier) if earlier else len(self.notes)
        self.notes[position : position + 1] = [text] if text else []
        self._revised[subject] = text
