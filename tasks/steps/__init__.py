"""The steps of a run. Each plans its work from the warehouse and computes it from arrays."""
