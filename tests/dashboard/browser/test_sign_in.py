"""The real sign-in, against a provider on loopback. Each person arrives by a deep link on a fresh server."""

import json
import subprocess
import sys

import pytest
from browser_support import drop, fetch, free_port, go, import_all, listening, section, serving, settle, visit
from playwright.sync_api import expect
from support import HEADER, WORKED_LOG

from fleetready.store.changes import list_changes

SETTINGS = """
[auth]
redirect_uri = "http://127.0.0.1:{port}/oauth2callback"
cookie_secret = "0123456789abcdef0123456789abcdef"
client_id = "fleetready"
client_secret = "secret"
server_metadata_url = "{provider}/.well-known/openid-configuration"

[[people]]
email = "viewer@example.test"
role = "viewer"
farms = "all"

[[people]]
email = "unverified@example.test"
role = "editor"
farms = "all"

[[people]]
email = "east@example.test"
role = "editor"
farms = ["East"]
"""


@pytest.fixture(scope="module")
def provider():
    port = free_port()
    program = [sys.executable, "-m", "oidc_provider_mock", "--port", str(port)]
    for name in ("viewer", "east", "stranger"):
        email = f"{name}@example.test"
        program += ["--user-claims", json.dumps({"sub": email, "email": email, "email_verified": True})]
    with listening(program, port, stderr=subprocess.DEVNULL) as address:
        yield address


@pytest.fixture
def arrive(provider, fleet, workspace, write, page):
    """Sign in, restart the server, and follow a deep link as the first request that it sees."""
    fleet.import_file(WORKED_LOG)
    port = free_port()
    settings = write(SETTINGS.format(port=port, provider=provider), ".toml")
    running = []

    def as_person(email, link):
        if email:
            with serving(workspace.path, "--settings", settings, port=port) as address:
                visit(page, address)
                page.get_by_role("button", name="Sign in").click()
                page.locator("input[name=sub]").fill(email)
                page.get_by_role("button", name="Authorize", exact=True).click()
                page.wait_for_url(f"{address}/**")
                settle(page)
                page.goto("about:blank")
        running.append(serving(workspace.path, "--settings", settings, port=port))
        visit(page, running[0].__enter__() + link)
        return settings

    yield as_person
    for server in running:
        server.__exit__(None, None, None)


@pytest.mark.parametrize(
    ("email", "words"),
    [
        (None, "Sign in to see"),
        ("stranger@example.test", "not on the list"),
        ("unverified@example.test", "does not confirm"),
    ],
)
def test_the_signed_out_and_the_unlisted_see_nothing(arrive, page, email, words):
    arrive(email, "/machines?workspace=own")
    for title in ("Records", "Upload", None):
        expect(page.get_by_test_id("stMain")).to_contain_text(words)
        assert "West" not in page.content() and not page.locator("input[type=file]").count()
        if title:
            page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
            settle(page)


def test_a_viewer_sees_all_changes_nothing_and_can_be_taken_off_the_list(arrive, page):
    settings = arrive("viewer@example.test", "/upload")
    expect(page.get_by_test_id("stMain")).to_contain_text("not change it")
    assert not page.locator("input[type=file]").count()
    go(page, "Farms")
    expect(page.get_by_test_id("stMain")).to_contain_text("West")
    go(page, "Records")
    expect(page.get_by_role("button", name="Report it")).to_be_disabled()
    section(page, "Find and correct")
    assert b"West" in fetch(page, "CSV")
    settings.write_text(settings.read_text().replace("viewer@", "other@"))
    downloads = []
    page.on("download", lambda download: downloads.append(download))
    page.get_by_role("button", name="CSV").click()
    expect(page.get_by_test_id("stDownloadButtonError")).to_be_visible()
    assert not downloads
    page.reload()
    expect(page.get_by_test_id("stMain")).to_contain_text("not on the list")


def test_an_editor_of_another_farm_neither_sees_nor_changes_this_one(arrive, page, write, workspace):
    arrive("east@example.test", "/machines?workspace=own&farm=West")
    expect(page.get_by_test_id("stMain")).to_contain_text("P1 (East) is the least available")
    assert "West" not in page.inner_text("body") and b"West" not in fetch(page, "CSV")
    go(page, "Records")
    section(page, "Find and correct")
    assert b"East" in (exported := fetch(page, "CSV")) and b"West" not in exported
    go(page, "Upload")
    row = "P1,A,failure,2024-06-02 08:00,2024-06-02 09:00"
    drop(page, write(f"{HEADER}West,{row}"), write(f"{HEADER}East,{row}"))
    expect(page.get_by_test_id("stMain")).to_contain_text("You may not change the farm “West”")
    import_all(page, "Import 1 file")
    assert [(change["made_by"], change["added"]) for change in list_changes(workspace)][:-1] == [
        ("east@example.test", 1)
    ]


@pytest.mark.parametrize("width", [1366, 390])
def test_a_machine_of_another_farm_is_like_one_that_never_was(arrive, page, width):
    page.set_viewport_size({"width": width, "height": 768})
    arrive("east@example.test", "/machines?machine=P1&on=West")
    page.mouse.move(width - 20, 700)  # the sidebar shows one more button while the pointer is on it
    settle(page)
    server, said = page.url.split("/machines")[0], page.inner_text("body")
    assert "no such machine" in said and "West" not in said + page.title()
    for link in ("machine=P9&on=Nowhere", "machine=P1&farm=West"):
        visit(page, f"{server}/machines?{link}")
        assert page.inner_text("body") == said
    for link in ("repair_times?component=Gearbox", "records?view=Find+and+correct"):
        visit(page, f"{server}/{link}&machine=P1&on=West")
        expect(page.get_by_test_id("stMain")).to_contain_text("no such machine")
    visit(page, f"{server}/machines?machine=P1")  # not even that another farm has a P1 too
    expect(page.get_by_role("heading", level=1)).to_have_text("P1 (East)")
