"""The run that takes files out of force, and changes nothing else."""

from collections.abc import Iterable
from datetime import date

from fairpremia.settings.loading import flatten, load_settings, unflatten
from fairpremia.tasks.dates import default_dates
from fairpremia.tasks.request import Request, parse_estimators
from fairpremia.warehouse.draft import open_scratch_copy
from fairpremia.warehouse.files import files_at, find_loaded
from fairpremia.warehouse.home import Home
from fairpremia.warehouse.reading import resolve_version, scalar
from fairpremia.warehouse.versions import recipe_of


def withdrawal(home: Home, names: Iterable[str]) -> Request:
    """Raises UsageError unless each name is that of something loaded."""
    with open_scratch_copy(home) as connection:
        version = resolve_version(connection, None)
        loaded = files_at(connection, version)
        file_ids = {file.file_id for name in names for file in find_loaded(loaded, name)}
        recipe = recipe_of(connection, version)
        built = scalar(connection, "SELECT arg_max(created_at, version)::DATE FROM versions")
        defaults = [default_dates(connection, day)[0] for day in (built, date.today())]
    # Default dates follow the inputs, so that a date which only a bad file brought goes with it.
    dates = () if recipe.as_of_dates in defaults else recipe.as_of_dates
    settings = unflatten(flatten(load_settings(home.settings_file)) | dict(recipe.settings))
    estimators = parse_estimators(recipe.estimators)
    return Request(home, (), dates, estimators, settings, withdraw=tuple(sorted(file_ids)))
