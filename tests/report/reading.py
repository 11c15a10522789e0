"""Read the report as a person would see it."""

import pandas as pd


def text(page, selector):
    return " ".join(page.inner_text(selector).split())


def rows(page, selector):
    """The text of each cell in the body of the table under ``selector``."""
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.innerText))"
    found = page.locator(f"{selector} tbody tr").evaluate_all(script)
    return [[" ".join(cell.split()) for cell in row] for row in found]


def names(page, selector):
    return page.locator(f"{selector} a.bank").all_inner_texts()


def sections(page):
    return page.locator("section").evaluate_all("all => all.map(section => section.id)")


def choose(page, **choices):
    for name, value in choices.items():
        page.select_option(f"select[name={name}]", value)


def saved_csv(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Save as CSV").click()
    return pd.read_csv(download.value.path())


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")
