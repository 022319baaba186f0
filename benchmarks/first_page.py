"""How long the first page takes on a new installation, against a bare Streamlit page with one Plotly chart.

python benchmarks/first_page.py

Each time runs from the launch until Chromium shows the whole page with its chart. The cache of examples and
the browser's are empty. The two sides take turns, and the median of five counts.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import AbstractContextManager
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browser_support import IDLE, QUIET, chromium_path, free_port, listening, serving

BARE_PAGE = """
import plotly.express as px
import streamlit as st

st.title("Bare")
st.plotly_chart(px.line(x=[1, 2, 3], y=[3, 1, 2]))
"""
SILENT = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def bare(folder: Path) -> AbstractContextManager[str]:
    (script := folder / "bare.py").write_text(BARE_PAGE)
    port = free_port()
    flags = ["--server.address=127.0.0.1", f"--server.port={port}", "--server.headless=true"]
    flags += ["--browser.gatherUsageStats=false", "--server.fileWatcherType=none"]
    return listening([sys.executable, "-m", "streamlit", "run", script, *flags], port, cwd=folder, **SILENT)


def ours(folder: Path) -> AbstractContextManager[str]:
    return serving(folder / "new.duckdb", env=os.environ | {"XDG_CACHE_HOME": str(folder)}, **SILENT)


def first_page(browser: Browser, is_ours: bool) -> float:
    with tempfile.TemporaryDirectory() as folder, browser.new_context() as context:
        page, began = context.new_page(), time.perf_counter()
        with (ours if is_ours else bare)(Path(folder)) as address:
            page.goto(address)
            page.wait_for_selector(".js-plotly-plot .scatterlayer .trace")
            page.wait_for_selector(IDLE)
            return time.perf_counter() - began


with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
    turns = [(first_page(browser, False), first_page(browser, True)) for _ in range(5)]
plain, whole = (statistics.median(times) for times in zip(*turns, strict=True))
print(f"First page {whole:.1f} s; bare page {plain:.1f} s, ×{whole / plain:.1f}")
