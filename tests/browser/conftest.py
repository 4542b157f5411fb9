import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import steps
from tests.servers import running_server

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="session")
def browser():
    found = [shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome")]
    path = os.environ.get("CITYPLANNER_TEST_BROWSER") or next(filter(None, found), None)
    if not path:
        pytest.skip("needs Chromium on the PATH or in CITYPLANNER_TEST_BROWSER")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("server")) as server:
        yield server


@pytest.fixture
def page(browser, server):
    """A signed-in page. Any console error, or any request to another address, fails the test."""
    context, complaints = (browser.new_context(base_url=server.address, viewport={"width": 1366, "height": 900}), [])
    page = context.new_page()
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))

    def refuse(route):
        complaints.append(route.request.url)
        route.abort()

    context.route(lambda address: not address.startswith(server.address + "/"), refuse)
    steps.sign_in(page, server)
    yield page
    context.close()
    assert complaints == []
