import os
from functools import cache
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


@pytest.fixture(scope="session")
def context_for(browser):
    """One browser profile for each set of options. Loading Streamlit's scripts anew takes seconds."""
    return cache(lambda **options: browser.new_context(reduced_motion="reduce", **options))


@pytest.fixture
def new_page(context_for):
    """Open tabs, each with a session of its own. None may ask for anything beyond loopback."""
    contexts, asked = set(), []

    def note(request):
        asked.append(request.url)

    def open_one(width=1366, height=900, **options):
        if (context := context_for(**options)) not in contexts:
            contexts.add(context)
            context.set_default_timeout(60_000)
            context.on("request", note)
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": height})
        return page

    yield open_one
    for context in contexts:
        context.remove_listener("request", note)
        for page in context.pages:
            page.close()
        context.set_storage_state({"cookies": [], "origins": []})
    # The mock provider's own sign-in form links a style sheet; the product's pages link nothing.
    strangers = [url for url in asked if urlparse(url).hostname not in ("127.0.0.1", None)]
    assert not [url for url in strangers if "picocss" not in url]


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
