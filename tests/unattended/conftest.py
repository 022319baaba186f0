import pytest
from mail_server import MailServer


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture
def look(fleet, folder):
    """Look into the folder once, and return each file's outcome and how many records it added."""
    return lambda: {row.file: (row.outcome, row.added) for row in fleet.watch(folder).itertuples()}


@pytest.fixture
def server():
    (server := MailServer()).start()
    yield server
    server.stop()
