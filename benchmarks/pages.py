"""How long a change of page or filter takes in Chromium: a large workspace against the example.

python benchmarks/pages.py FOLDER/1000000.duckdb    (made by scale.py)

Each time runs from the click until the browser shows the page's script as finished. "First" is the first
visit after the workspace was opened; "again" is the best of two later ones.
"""

import shutil
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from playwright.sync_api import Page, sync_playwright
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browser_support import IDLE, QUIET, chromium_path, link_to, serving, settle, visit

from fleetready import Fleet
from fleetready.dashboard.shell.navigation import PAGES

TITLES = [str(title) for pages in PAGES.values() for title, _ in pages.values()]
FILTERS = (
    ("One farm", "Farm", 1),
    ("All farms", "Farm", 0),
    ("One season", "Period", 2),
    ("All time", "Period", 0),
)
finished = threading.Event()


def note_frame(payload: bytes) -> None:
    """A quick run may never show in the page as running, so its end is taken from the server's messages."""
    message = ForwardMsg.FromString(payload)
    if message.HasField("script_finished") and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
        finished.set()


def timed(page: Page, click: Callable[[], None]) -> float:
    finished.clear()
    began = time.perf_counter()
    click()
    while not finished.is_set():
        assert time.perf_counter() - began < 120, page.url
        page.wait_for_timeout(10)
    page.wait_for_selector(IDLE)
    seconds = time.perf_counter() - began
    settle(page)
    return seconds


def tour(page: Page, filters: Sequence[tuple[str, str, int]] = FILTERS) -> dict[str, float]:
    times = {title: timed(page, link_to(page, title).click) for title in [*TITLES[1:], TITLES[0]]}
    for name, label, place in filters:
        page.get_by_role("combobox", name=label).click()
        times[name] = timed(page, page.get_by_role("option").nth(place).click)
    return times


def with_seasons(workspace: str) -> Path:
    """Return a copy that has seasons to choose from, as the example does."""
    copy = Path(shutil.copyfile(workspace, Path(workspace).with_suffix(".seasons.duckdb")))
    for year in range(2015, 2025):
        Fleet(copy).add_season(str(year), f"{year}-01-01", f"{year}-12-31")
    return copy


with serving(with_seasons(sys.argv[1])) as address, sync_playwright() as playwright:
    page = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET).new_page(
        viewport={"width": 1366, "height": 900}
    )
    page.on("websocket", lambda socket: socket.on("framereceived", note_frame))
    page.set_default_timeout(60_000)
    visit(page, f"{address}/?workspace=simulated&farm=Kadamovskoye")
    tour(page, ())  # loads the libraries, in the server and the browser, by a selection that is not timed
    tours = {}
    for workspace in ("simulated", "own"):
        began = time.perf_counter()
        visit(page, f"{address}/?workspace={workspace}")
        print(f"Opening {workspace}: {time.perf_counter() - began:.1f} s")
        tours[workspace] = [tour(page) for _ in range(3)]
    for step in tours["own"][0]:
        first, again = (
            [pick([times[step] for times in side]) for side in tours.values()]
            for pick in (lambda t: t[0], lambda t: min(t[1:]))
        )
        print(
            f"{step:14} first {first[1]:.2f} s, ×{first[1] / first[0]:.1f};  again {again[1]:.2f} s, "
            f"×{again[1] / again[0]:.1f}"
        )
