"""A real server and a real browser, for the tests and the page benchmark."""

import os
import shlex
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

from playwright.sync_api import TimeoutError as BrowserTimeout

SERVER = shlex.split(os.environ.get("FLEETREADY_SERVER", "")) or (sys.executable, "-m", "fleetready")
FOLDED = ("Overhauls", "Compare models")
IDLE = "[data-test-script-state=notRunning]"
# The headless shell has no windows to draw, and opens a page in half the time.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-gpu",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def chromium_path():
    named = os.environ.get("FLEETREADY_CHROMIUM")
    return named or next(filter(None, map(shutil.which, BROWSERS)), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def listening(program, port, **options):
    with subprocess.Popen(program, **options) as process:
        try:
            deadline = time.monotonic() + 90
            while True:
                with socket.socket() as probe:
                    if not probe.connect_ex(("127.0.0.1", port)):
                        break
                assert process.poll() is None and time.monotonic() < deadline, "the server did not start"
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()


def serving(workspace, *more, port=None, program=SERVER, **options):
    port = port or free_port()
    words = ["serve", "--no-browser", "--port", port, "--db", workspace, *more]
    return listening([*program, *map(str, words)], port, **options)


def settle(page):
    """Wait until the script has run, including any run that the last action is about to start."""
    page.wait_for_selector("h1, .fr-notice")
    for _ in range(2):
        page.wait_for_timeout(250)
        page.wait_for_selector(IDLE)
    assert not page.get_by_test_id("stException").count(), page.inner_text("body")


def visit(page, address):
    page.goto(address)
    settle(page)


def link_to(page, title):
    """Return a page's link in the sidebar, unfolding More if it is there."""
    sidebar = page.get_by_test_id("stSidebar")
    if title in FOLDED and not sidebar.get_by_role("link", name=title).count():
        sidebar.get_by_text("More", exact=True).click()
    return sidebar.get_by_role("link", name=title)


def go(page, title):
    link_to(page, title).click()
    page.get_by_role("heading", name=title, level=1).wait_for()
    settle(page)


def _choose(page, label, option):
    box = page.get_by_role("combobox", name=label).first
    for _ in range(6):  # a run that is still under way may redraw the box, and so close its list
        box.click()
        box.fill(option)
        with suppress(BrowserTimeout):
            page.get_by_role("option", name=option, exact=True).first.click(timeout=10_000)
            return
    raise AssertionError(f"{label} does not offer {option}")


def pick(page, label, option):
    _choose(page, label, option)
    page.evaluate("document.activeElement.blur()")  # the choice may have changed the box's label
    settle(page)


def pick_language(page, label, language):
    """A new language reloads the page, and nothing may be asked of the old one meanwhile."""
    with page.expect_event("load"):
        _choose(page, label, language)
    settle(page)


def press(page, name):
    page.get_by_role("button", name=name).last.click()
    settle(page)


def unfold(page, label):
    """An expander slides open, and a control that moves between a press and its release gets no click."""
    expander = page.get_by_test_id("stMain").locator("details", has=page.locator("summary", has_text=label))
    expander.locator("summary").first.click()
    expander.and_(page.locator("[open]:not([style*=overflow])")).wait_for()


def section(page, name):
    tabs = page.get_by_test_id("stButtonGroup")
    tabs.first.wait_for()
    if (more := tabs.get_by_text("More", exact=True)).count() and not tabs.get_by_text(
        name, exact=True
    ).count():
        more.click()
        settle(page)
    tabs.get_by_text(name, exact=True).click()
    settle(page)


def drop(page, *paths):
    page.locator("input[type=file]").set_input_files(paths)
    page.get_by_role("button", name="Import").last.wait_for()
    settle(page)


def import_all(page, button="Import"):
    press(page, button)
    page.get_by_role("link", name="See the fleet's readiness").wait_for()
    settle(page)


def fetch(page, name):
    with page.expect_download() as download:
        page.get_by_role("button", name=name).first.click()
    return download.value.path().read_bytes()
