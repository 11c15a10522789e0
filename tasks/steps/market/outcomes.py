"""What an estimator says of one bank: columns of ``premia`` and ``structural_fits``, by name."""

from typing import Any

from fairpremia.vocabulary import Status

Row = dict[str, Any]
"""Names that neither table has are ignored, but for ``notes``: a tuple of cautions."""


def failed(status: Status, reason: str) -> Row:
    return {"status": str(status), "reason": reason}


def figures_of(result: Any, index: int | tuple[()] = ()) -> Row:
    """One element of each array in a model's result."""
    return {name: array[index].item() for name, array in vars(result).items()} | {
        "status": str(Status.OK)
    }
