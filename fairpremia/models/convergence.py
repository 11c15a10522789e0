"""The error that the numerical searches share."""

from fairpremia.errors import EstimationError


class ConvergenceError(EstimationError):
    """A search ended without reaching a maximum."""
