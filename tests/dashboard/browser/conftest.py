import os
from urllib.parse import urlparse

import pytest
from browser_support import QUIET, chromium_path, serving
from playwright.sync_api import expect, sync_playwright

from fleetready.store.file.workspace import Workspace

expect.set_options(timeout=60_000)
# Tabs share their compiled scripts, and none is optimised: no page here lives long enough to repay that.
THRIFTY = ["--process-per-site", "--js-flags=--max-optimized-bytecode-size=0"]


@pytest.fixture(scope="session")
def browser():
    if not chromium_path():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "Chromium is not on PATH, and FLEETREADY_CHROMIUM is unset"
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=QUIET + THRIFTY)


@pytest.fixture
def new_page(browser):
    """Open pages as separate people. None may ask for anything beyond loopback."""
    contexts, asked = [], []

    def open_one(width=1366, height=900, **options):
        contexts.append(
            browser.new_context(
                viewport={"width": width, "height": height}, reduced_motion="reduce", **options
            )
        )
        contexts[-1].set_default_timeout(60_000)
        contexts[-1].on("request", lambda request: asked.append(request.url))
        return contexts[-1].new_page()

    yield open_one
    # The mock provider's own sign-in form links a style sheet; the product's pages link nothing.
    strangers = [url for url in asked if urlparse(url).hostname not in ("127.0.0.1", None)]
    assert not [url for url in strangers if "picocss" not in url]
    for context in contexts:
        context.close()


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture(scope="session")
def _shared_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("served")


@pytest.fixture
def workspace(_shared_folder, monkeypatch):
    """An empty workspace, in the place where the shared server looks for it."""
    for file in _shared_folder.iterdir():
        file.unlink()
    monkeypatch.setenv("FLEETREADY_DB", str(_shared_folder / "fleet.duckdb"))
    return Workspace(_shared_folder / "fleet.duckdb")


@pytest.fixture(scope="session")
def _shared_server(_shared_folder):
    with serving(_shared_folder / "fleet.duckdb") as address:
        yield address


@pytest.fixture
def server(workspace, _shared_server):
    return _shared_server


@pytest.fixture
def fresh_server(workspace):
    with serving(workspace.path) as address:
        yield address
