"""Fill a template. Every value is escaped unless the template says that it is safe."""

from functools import cache
from pathlib import PureWindowsPath
from typing import Any

import jinja2

from fairpremia.answers.wording import amount, counted
from fairpremia.report import embedding, wording


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fairpremia.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "amount": amount,
        "counted": counted,
        "estimator_name": wording.estimator_name,
        # The page is passed around, and a file's folders are no business of its readers.
        "file_name": lambda path: PureWindowsPath(path).name,
        "long_date": wording.long_date,
        "number": wording.number,
        "pack": embedding.pack,
        "pack_json": embedding.pack_json,
        "percent": wording.percent,
    }
    return environment
