"""What we lean on that Streamlit does not promise. If a new version changes any of it, a test here fails."""

import re
import socket
from pathlib import Path

import pytest
import streamlit
from streamlit import net_util
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.web.server.server_util import is_url_from_allowed_origins
from support import ROOT

from fleetready.cli.serving import stop_address_lookups
from fleetready.dashboard.shell.reader import STREAMLITS_WORDS
from fleetready.dashboard.widgets import downloads  # noqa: F401 (importing it adjusts Streamlit)


@pytest.fixture(scope="module")
def front_end():
    scripts = (Path(streamlit.__file__).parent / "static").rglob("*.js")
    return "".join(path.read_text(encoding="utf-8") for path in scripts)


def test_judging_a_strange_origin_asks_no_one(monkeypatch):
    def refuse(*_, **__):
        pytest.fail("Streamlit tried to use the network")

    for name in ("get_external_ip", "get_internal_ip"):  # so that they are put back afterwards
        monkeypatch.setattr(net_util, name, getattr(net_util, name))
    for name in ("socket", "getaddrinfo"):
        monkeypatch.setattr(socket, name, refuse)
    stop_address_lookups()
    assert not is_url_from_allowed_origins("https://stranger.example.test")


def test_two_large_downloads_that_differ_in_one_byte_are_two_files():
    storage, first = MemoryMediaFileStorage("/media"), bytes(8_000_000)
    second = first[:2_000_000] + b"!" + first[2_000_001:]
    ids = [
        storage.load_and_get_id(data, "text/csv", "downloadable", "records.csv") for data in (first, second)
    ]
    assert storage.get_file(ids[1]).content == second


def test_each_element_that_our_scripts_and_styles_name_is_still_there(front_end):
    ours = [path for path in (ROOT / "src").rglob("*") if path.suffix in (".js", ".css")]
    text = "".join(path.read_text(encoding="utf-8") for path in ours)
    names = set(re.findall(r"\bst[A-Z]\w+|data-test-[\w-]+|(?<=data-testid=\")\w+", text))
    assert len(names) > 10
    assert [name for name in sorted(names) if not re.search(rf"{name}\b", front_end)] == []


def test_each_word_that_we_translate_is_still_there(front_end):
    parts = (part.strip() for text in STREAMLITS_WORDS for part in re.split(r"\d+(?:GB)?", text))
    assert [part for part in parts if part not in front_end] == []
