import os
import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    names = os.environ.get("SHOPSIM_BROWSER", ""), "chromium", "chromium-browser", "google-chrome"
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("no Chromium is on the PATH or in SHOPSIM_BROWSER, so pages cannot be opened")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def open_report(browser):
    """Opens a folder's report. The test fails on any console message or request."""
    page, troubles = browser.new_page(), []
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("request", lambda r: r.url.endswith("/report.html") or troubles.append(r.url))

    def open_report(folder):
        page.goto((folder / "report.html").absolute().as_uri())
        return page

    yield open_report
    page.evaluate("new Promise(requestAnimationFrame)")
    page.close()
    assert not troubles
