"""From text cells to numbers, dates, identifiers and flags."""
