"""The five papers' printed figures, recomputed."""
