"""Read the report as a person would see it."""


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


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")
