import itertools
import shutil

import pytest


@pytest.fixture(scope="session")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("install Chromium to open the reports in a browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens HTML from a file. The test fails on a console error, a request or an undrawn chart."""
    context, faults, numbers = browser.new_context(offline=True), [], itertools.count()

    def open_(html, width=1366, height=768):
        path = tmp_path / f"{next(numbers)}.html"
        path.write_text(html, encoding="utf-8")
        own = (path.as_uri(), "data:", "blob:")
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": height})
        page.on("console", lambda m: m.type == "error" and faults.append(m.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda r: r.url.startswith(own) or faults.append(r.url))
        page.goto(path.as_uri())
        assert page.locator(".chart:not(:has(.main-svg))").count() == 0
        return page

    yield open_
    context.close()
    assert faults == []
