"""Take the pictures of the README and the walk-through from the running dashboard, by following its steps.

python tools/make_pictures.py
"""

import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from browser_support import QUIET, chromium_path, drop, fetch, go, press, serving, settle, visit  # noqa: E402

with (
    tempfile.TemporaryDirectory() as folder,
    serving(Path(folder) / "new.duckdb") as address,
    sync_playwright() as playwright,
):
    browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
    page = browser.new_page(viewport={"width": 1366, "height": 900}, reduced_motion="reduce", locale="en-GB")

    def picture(name: str) -> None:
        settle(page)
        page.mouse.move(0, 0)
        page.screenshot(path=ROOT / "docs" / "pictures" / f"{name}.png")

    visit(page, address)
    picture("readiness")
    press(page, "Upload your log")
    (sheet := Path(folder) / "simulated_repairs.csv").write_bytes(fetch(page, "Simulated sheet"))
    drop(page, sheet)
    picture("upload")
    press(page, "Confirm and import")
    page.get_by_role("button", name="Accept, and see readiness").wait_for()
    picture("proposals")
    press(page, "Accept, and see readiness")
    page.get_by_role("heading", name="Readiness", level=1).wait_for()
    picture("farm")
    go(page, "Season review")
    picture("review")
