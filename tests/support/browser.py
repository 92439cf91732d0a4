"""Headless Chromium."""

import pytest
from playwright.sync_api import sync_playwright

from tests.support.processes import installed

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_UNUSED = ("background-networking", "component-update", "gpu", "quic", "sync")


@pytest.fixture(scope="session")
def browser():
    path = installed(*_BROWSERS)
    flags = [f"--disable-{feature}" for feature in _UNUSED]
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=flags) as chromium,
    ):
        yield chromium


@pytest.fixture
def visit(browser):
    """Opens a page. A request that does not start with `allowed` is stopped, and fails the test.

    So does any error on the console, but for replies with a status in `refusals`.
    """
    faults = []
    # A test's own proxy signs its certificate itself.
    with browser.new_context(ignore_https_errors=True) as context:

        def open_page(url, allowed, refusals=()):
            def guard(route):
                if route.request.url.startswith(allowed):
                    route.continue_()
                else:
                    faults.append(f"request for {route.request.url}")
                    route.abort()

            def note(line):
                if line.type == "error" and not any(
                    f"status of {status}" in line.text for status in refusals
                ):
                    faults.append(line.text)

            page = context.new_page()
            page.route("**/*", guard)
            page.on("console", note)
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
            assert page.goto(url).ok
            return page

        yield open_page
    assert faults == [], faults
