"""Take the pictures of the README and the manual from the running dashboard.

python tools/make_pictures.py
"""

import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from browser_support import QUIET, chromium_path, serving, visit  # noqa: E402

with (
    tempfile.TemporaryDirectory() as folder,
    serving(Path(folder) / "new.duckdb") as address,
    sync_playwright() as playwright,
):
    browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
    page = browser.new_page(viewport={"width": 1366, "height": 900}, reduced_motion="reduce")
    visit(page, address)
    page.screenshot(path=ROOT / "docs" / "readiness.png")
