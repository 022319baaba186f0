"""From an ordinary log to true figures, in a real browser."""

import pytest
from browser_support import drop, fetch, go, pick, press, section, settle, unfold, visit
from playwright.sync_api import expect
from support import DATA

PIVOTS = DATA / "advice" / "pivot_repairs.csv"


@pytest.mark.parametrize("width", [1366, 390])
def test_two_clicks_lead_from_the_drop_to_seasons_and_components(new_page, server, width):
    page = new_page(width)
    visit(page, f"{server}/upload")
    drop(page, PIVOTS)
    press(page, "Import")
    press(page, "Accept, and see readiness")
    page.get_by_role("heading", name="Readiness", level=1).wait_for()
    settle(page)
    main = page.get_by_test_id("stMain")
    for text in ("Season 2026", "Gearbox", "read from the text for 100% of the failures"):
        expect(main).to_contain_text(text)
    expect(main).not_to_contain_text("Your log suggests")


def test_proposals_wait_on_readiness_and_groups_can_be_changed(page, server, fleet):
    fleet.import_file(PIVOTS)
    visit(page, f"{server}/?period=all")
    main = page.get_by_test_id("stMain")
    expect(main).to_contain_text("99.27% as the log stands, but at most 98.4%")
    assert not page.locator(".fr-figure.good").count()
    main.get_by_text("Seasons", exact=True).click()
    settle(page)
    press(page, "Accept the ticked ones")
    assert dict(fleet.setup()[["proposal", "state"]].to_numpy()) == {
        "components": "accepted",
        "seasons": "declined",
    }
    unfold(page, "Read with care")
    press(page, "These are all my machines")
    expect(main).not_to_contain_text("no machine register")

    go(page, "Records")
    section(page, "Components")
    pick(page, "Group", "Fuse")
    pick(page, "Becomes", "Contactor")
    press(page, "Rename or merge")
    assert fleet.records().component.value_counts()["Contactor"] == 20

    go(page, "Settings")
    section(page, "From the log")
    press(page, "Take the answer back")
    assert set(fleet.setup().state) == {"waiting"}


def test_the_simulated_sheet_can_be_downloaded_and_uploaded(page, server, write):
    visit(page, f"{server}/upload")
    sheet = fetch(page, "Simulated sheet")
    assert b"simulated" in sheet
    drop(page, write(sheet))
    press(page, "Import")
    for text in ("Components", "Seasons", "Old loader until"):
        expect(page.get_by_test_id("stMain")).to_contain_text(text)
