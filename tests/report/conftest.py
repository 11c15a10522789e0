from pathlib import Path

import pytest

from fairpremia.report.page import write_report
from fairpremia.settings.report import ReportSettings


@pytest.fixture
def show(browser, tmp_path):
    """``show(home, width=..., **settings)`` writes the report and opens it.

    In place of a home it takes the name of a page already written.

    Afterwards the test fails if the page logged anything, or asked for anything but itself.
    """
    pages, faults = [], []

    def open_report(home, *, width=1280, fragment="", **settings):
        file = Path(home) if isinstance(home, str) else tmp_path / f"report{len(pages)}.html"
        if not isinstance(home, str):
            write_report(home, file, ReportSettings(**settings))
        page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
        pages.append(page)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("request", lambda sent: sent.url == file.as_uri() or faults.append(sent.url))
        page.goto(file.as_uri() + fragment)
        page.wait_for_selector("body.ready, [role=alert]")
        return page

    yield open_report
    for page in pages:
        page.close()
    assert not faults
