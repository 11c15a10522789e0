"""The errors that a user can act on. The command line prints them without a traceback."""


class FairpremiaError(Exception):
    """Base class. The message names what went wrong, where, and what to do next."""


class UsageError(FairpremiaError, ValueError):
    """A command, argument or setting is wrong. The command line exits with status 2."""


class InputError(FairpremiaError):
    """A file cannot be understood, or too many of its rows are bad."""


class EstimationError(FairpremiaError):
    """The data do not support an estimate. The pipeline turns this into a status and a reason."""


class AuditError(FairpremiaError):
    """Computed results failed their expectations, so nothing was published."""


class WarehouseError(FairpremiaError):
    """The warehouse is missing, unreadable, too new, or cannot be replaced."""


class DownloadError(FairpremiaError):
    """A publisher's server did not deliver a usable file."""
