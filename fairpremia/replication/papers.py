"""Run each paper's checks, and draw its figures."""

import logging
from collections.abc import Iterable, Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType

from fairpremia.errors import FairpremiaError
from fairpremia.replication.checks import Check
from fairpremia.replication.evidence import Evidence
from fairpremia.whole_files import replacing

logger = logging.getLogger(__name__)

PAPERS = {
    "mcculloch_1981": "mcculloch1981",
    "mcculloch_1985": "mcculloch1985",
    "lane_golen_1981": "lanegolen1981",
    "dms_1995": "dms1995",
    "duan_simonato_2002": "duansimonato2002",
}
"""Each paper's module here, which has ``checks(evidence)`` and ``figures(evidence)``."""


def check_papers(papers: Iterable[str], evidence: Evidence) -> Iterator[Check]:
    for paper in papers:
        logger.info("Checking %s", paper)
        yield from _module(paper).checks(evidence)


def draw_figures(papers: Iterable[str], evidence: Evidence, folder: Path) -> list[Path]:
    paths = []
    for paper in papers:
        for stem, figure in _module(paper).figures(evidence).items():
            paths.append(folder / f"{stem}.png")
            try:
                folder.mkdir(parents=True, exist_ok=True)
                with replacing(paths[-1]) as unfinished:
                    figure.savefig(unfinished, format="png")
            except OSError as error:
                raise FairpremiaError(
                    f"Cannot write {paths[-1]}: {error.strerror}. Name a folder with --figures."
                ) from None
    return paths


def _module(paper: str) -> ModuleType:
    return import_module(f"{__package__}.{PAPERS[paper]}")
