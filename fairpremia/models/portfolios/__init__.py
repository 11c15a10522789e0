"""The three balance-sheet estimators, applied to each bank's own holdings."""
