"""Typing in the grids, which only a browser can do."""

from datetime import date, timedelta

from browser_support import press, settle, visit
from playwright.sync_api import expect
from support import WORKED_LOG

from fleetready.api.cache import open_study
from fleetready.store.changes import list_changes
from fleetready.store.entries.settings import accept_interval

ROW_PIXELS = 35


def main(page):
    return page.get_by_test_id("stMain")


def type_in(page, row, column, text):
    """Type over a cell of the last grid."""
    grid = page.get_by_test_id("stDataFrame").last
    wanted = grid.get_by_test_id(f"glide-cell-{column + 1}-{row}").and_(page.locator("[aria-selected=true]"))
    for _ in range(5):  # the grid is a canvas, which misses a click or a key while it is being drawn
        grid.click(position={"x": 60, "y": ROW_PIXELS * (row + 1.5)}, delay=100)
        page.wait_for_timeout(300)
        if page.locator(".gdg-input").count():  # a click on the chosen cell opens it
            page.keyboard.press("Escape", delay=100)
        for _ in range(column):
            page.keyboard.press("ArrowRight", delay=100)
        page.wait_for_timeout(500)
        if wanted.count():
            break
    assert wanted.count()
    page.keyboard.press("Enter", delay=100)
    page.locator(".gdg-input").fill(text)
    page.keyboard.press("Enter", delay=100)
    settle(page)


def test_a_task_keeps_its_visits_and_its_name_and_follows_what_is_typed(load, fleet, workspace, server, page):
    done = date.today() - timedelta(days=10)
    load(f"machine,kind,start,remedy\nA,planned,{done},Oil")
    load("machine,hours_per_day\nA,10", kind="machines")
    load("task,interval_hours\nOil,1000")
    accept_interval(workspace, {"task": "Oil", "model": None, "farm": None, "machine": None}, 300)

    def due_after():
        visit = fleet.plan().iloc[0]
        return visit.tasks, (visit.date - done).days

    visit(page, f"{server}/service_plan?view=Tasks")
    expect(main(page)).to_contain_text("Oil: every 300 h, as accepted")
    type_in(page, 0, 0, "Engine oil")
    press(page, "Save the table")
    expect(main(page)).to_contain_text("Service tasks: renamed “Oil” to “Engine oil”.")
    assert due_after() == ("Engine oil", 30)
    type_in(page, 0, 1, "500")
    press(page, "Save the table")
    assert due_after() == ("Engine oil", 50)
    page.get_by_test_id("stDataFrame").hover()
    page.get_by_role("button", name="Add row").click()
    settle(page)
    type_in(page, 1, 0, "engine oil")
    type_in(page, 1, 1, "70")
    press(page, "Save the table")
    expect(main(page)).to_contain_text("row 2 is “engine oil”, and so is another")
    assert due_after() == ("Engine oil", 50)


def test_prices_outlast_a_new_budget_and_a_change_elsewhere(load, fleet, workspace, server, page):
    fleet.import_file(WORKED_LOG)
    visit(page, f"{server}/spares?view=A+season%27s+kit")
    type_in(page, 0, 1, "12,50")
    type_in(page, 1, 1, "7 euros")
    page.get_by_role("textbox", name="Budget").fill("20")
    page.keyboard.press("Enter")
    settle(page)
    press(page, "Save the table")
    expect(main(page)).to_contain_text("Price in row 2: “7 euros” is not a number")
    type_in(page, 1, 1, "7")
    load("component,on_hand,price\nGearbox,4,\nPump,,9")
    press(page, "Save the table")
    expect(main(page)).to_contain_text("this page was out of date")
    press(page, "Save the table")
    expect(main(page)).to_contain_text("“Pump” was changed elsewhere")
    press(page, "Yes, that is meant")
    assert list_changes(workspace)[0]["description"].endswith("set the price of “Gearbox” and “Pump”")
    parts = open_study(workspace).data.tables["components"].set_index("component")
    assert (parts.price.Gearbox, parts.on_hand.Gearbox, parts.price.Pump) == (12.5, 4, 7)
    expect(page.get_by_role("textbox", name="Budget")).to_have_value("20")
