"""Sheets, the styles that they share, and text that stays text."""

from collections.abc import Sequence
from typing import Any

_INK = "#174a7c"
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": _INK},
    "section": {"bold": True, "font_size": 12, "font_color": _INK},
    "warning": {"bold": True, "font_color": "#b3261e", "text_wrap": True, "valign": "top"},
    "note": {"font_color": "#595959", "text_wrap": True, "valign": "top"},
    "header": {"bold": True, "font_color": "white", "bg_color": _INK, "text_wrap": True},
    "figure_header": {
        "bold": True,
        "font_color": "white",
        "bg_color": _INK,
        "text_wrap": True,
        "align": "right",
    },
    "text": {"valign": "top"},
    "wrapped": {"text_wrap": True, "valign": "top"},
    "whole": {"num_format": "#,##0", "valign": "top"},
    "bp": {"num_format": "#,##0.00"},
    "percent": {"num_format": "0.0%"},
}
_FIGURES = ("whole", "bp", "percent")


class Book:
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self.styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}

    def sheet(self, name: str) -> Any:
        sheet = self._workbook.add_worksheet(name)
        # Otherwise text that looks like a formula or a link would be stored as one.
        sheet.add_write_handler(str, type(sheet).write_string)
        return sheet

    def table(
        self, sheet: Any, top: int, columns: dict[str, str], rows: Sequence[Sequence[Any]]
    ) -> int:
        """``columns`` maps each heading to its cells' style. Returns the first row left free."""
        for place, (heading, style) in enumerate(columns.items()):
            header = "figure_header" if style in _FIGURES else "header"
            sheet.write(top, place, heading, self.styles[header])
        for line, row in enumerate(rows, start=top + 1):
            for place, (value, style) in enumerate(zip(row, columns.values(), strict=True)):
                sheet.write(line, place, value, self.styles[style])
        return top + 1 + len(rows)
