"""The morning's round, at laptop and phone width: what is down, the details behind it, and the way back."""

from datetime import datetime, timedelta

import pytest
from browser_support import go, pick, press, section, settle, unfold, visit
from playwright.sync_api import expect
from support import WORKED_LOG

LAPTOP, PHONE = (1366, 768), (390, 740)
AWKWARD = "A&B #1 <i>%20</i>"


def main(page):
    return page.get_by_test_id("stMain")


def is_at(page, title):
    expect(page.get_by_role("heading", level=1)).to_have_text(title)
    settle(page)


def is_on_first_screen(page, selector):
    return page.locator(selector).first.bounding_box()["y"] < page.viewport_size["height"] - 80


@pytest.mark.parametrize("size", [LAPTOP, PHONE])
def test_what_is_down_is_seen_opened_closed_and_reported_again(load, fleet, server, new_page, size):
    def ago(hours):
        return f"{datetime.now() - timedelta(hours=hours):%Y-%m-%d %H:%M}"

    load(
        f"farm,machine,component,start,end\nEast,P1,Valve,{ago(90)},{ago(80)}\nWest,P1,Valve,{ago(70)},{ago(60)}\n"
        f"West,{AWKWARD},Gearbox,{ago(5)},"
    )
    page = new_page(*size)
    visit(page, server)
    expect(page.locator(".fr-lead")).to_have_text("2 of 3 ready. 1 is down.")
    assert is_on_first_screen(page, ".fr-tile.down")
    expect(page.locator(".fr-tile.down")).to_contain_text("Gearbox, since")
    expect(page.get_by_role("combobox", name="Farm")).to_be_visible(visible=size == LAPTOP)
    page.locator(".fr-tile.down").click()
    is_at(page, f"{AWKWARD} (West)")
    press(page, "Running again now")
    expect(page.locator(".fr-tile")).to_contain_text("Ready")
    assert set(fleet.status().state) == {"ready"}
    page.go_back()
    expect(page.locator(".fr-lead")).to_have_text("3 of 3 ready.")

    page.locator(".fr-tile", has_text="P1").first.click()
    is_at(page, "P1 (East)")
    unfold(page, "Report a breakdown")
    press(page, "Report it")
    expect(page.locator(".fr-tile")).to_contain_text("Down")
    assert fleet.status().query("state == 'down'")[["farm", "machine"]].to_numpy().tolist() == [
        ["East", "P1"]
    ]


@pytest.mark.parametrize("size", [LAPTOP, PHONE])
def test_cells_bars_rows_and_figures_lead_to_their_detail_and_back(fleet, server, new_page, size):
    fleet.import_file(WORKED_LOG)
    page = new_page(*size, has_touch=size == PHONE)
    press_on = page.touchscreen.tap if size == PHONE else page.mouse.click
    visit(page, f"{server}/repair_times?period=dates&from=2024-06-01&to=2024-06-30")
    assert is_on_first_screen(page, ".fr-heat a.over")
    page.locator(".fr-heat a.over[title^='Gearbox on P1 (East)']").click()
    is_at(page, "Gearbox on P1 (East)")
    expect(main(page)).to_contain_text("That is too slow")
    expect(main(page)).to_contain_text("2 records.")
    page.go_back()
    is_at(page, "Repair times")

    visit(page, f"{server}/machines?period=dates&from=2024-06-01&to=2024-06-30")
    rows = page.locator(".nsewdrag").bounding_box()
    press_on(rows["x"] + rows["width"] / 2, rows["y"] + rows["height"] / 2)  # the second worst of three
    is_at(page, "P1 (East)")
    page.get_by_role("link", name="Failures 3").click()
    is_at(page, "Records")
    expect(main(page)).to_contain_text("4 records.")  # its 3 failures, and a repair from May
    page.go_back()
    is_at(page, "P1 (East)")
    page.go_back()
    is_at(page, "Machines")
    page.get_by_test_id("stDataFrame").click(position={"x": 110, "y": 52}, delay=100)
    is_at(page, "P1 (West)")
    assert "from=2024-06-01" in page.url
    page.go_back()
    is_at(page, "Machines")


def test_a_scratch_copy_takes_changes_and_unsaved_ones_are_warned_of(server, page, workspace):
    visit(page, f"{server}/machines?machine=k-2&workspace=simulated")
    is_at(page, "K-2 (Kadamovskoye)")
    expect(page.get_by_role("button", name="Running again now")).to_be_disabled()
    press(page, "Try a scratch copy")
    press(page, "Running again now")
    go(page, "Machines")  # the sidebar leads from a machine to the list
    go(page, "Readiness")
    expect(page.locator(".fr-lead")).to_contain_text("5 of 8 ready")
    pick(page, "Model", "Pivot B (illustrative)")
    expect(page.locator(".fr-lead")).to_contain_text(" of 4 ready")
    go(page, "Settings")
    page.go_back()
    is_at(page, "Readiness")
    assert "model=Pivot" in page.url
    page.go_forward()
    is_at(page, "Settings")

    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    page.get_by_label("Target availability").fill("90")
    page.get_by_test_id("stSidebarNav").get_by_role("link", name="Farms").click()
    section(page, "Money")
    page.evaluate("history.back()")
    settle(page)
    assert asked == ["Your changes are not saved. Leave them?"] * 3 and "/settings" in page.url
    press(page, "Save the target")
    section(page, "Machines")
    page.get_by_test_id("stDataFrame").first.click(position={"x": 16, "y": 52}, delay=200)
    page.get_by_role("button", name="Delete row").click()
    expect(main(page)).to_contain_text("not saved yet")
    section(page, "Parts")
    assert len(asked) == 4 and not workspace.path.exists()

    other = page.context.new_page()
    visit(other, f"{server}/?workspace=simulated")
    expect(other.locator(".fr-lead")).to_contain_text("4 of 8 ready")


def test_on_a_phone_repairs_are_closed_from_the_first_screen_and_nothing_is_in_the_way(
    load, fleet, server, new_page
):
    start = datetime.now() - timedelta(hours=9)
    closed = (f"West,P4,Part {number},{start - timedelta(days=number)},{number}" for number in range(1, 9))
    still_open = (f"East,P{number},Gearbox,{start + timedelta(hours=number)}," for number in (1, 2, 3))
    load("\n".join(["farm,machine,component,start,downtime_hours", *closed, *still_open]))
    page = new_page(*PHONE, has_touch=True)
    visit(page, server)
    buttons = page.get_by_role("button", name="Running again now")
    expect(buttons.nth(2)).to_be_in_viewport(ratio=1)
    buttons.first.dblclick(delay=200)
    expect(main(page)).to_contain_text("Closed the gearbox repair on P1 (East).")
    assert list(fleet.status().state) == ["ready", "down", "down", "ready"]
    page.get_by_test_id("stExpandSidebarButton").click()
    go(page, "Repair times")
    expect(page.get_by_test_id("stSidebarNav")).not_to_be_in_viewport()
    page.locator(".fr-fold summary").click()
    pick(page, "Farm", "West")
    expect(page.get_by_role("combobox", name="Period")).to_be_visible()
    page.locator(".fr-heat").evaluate("map => map.scrollLeft = 999")
    assert page.locator(".fr-heat").evaluate("map => map.scrollLeft") > 100
    assert page.locator(".fr-heat th[scope=row]").first.bounding_box()["x"] >= 0
