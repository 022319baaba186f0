"""Two people on one server, each in their own language."""

import re
from io import BytesIO

from browser_support import fetch, go, pick_language, visit
from playwright.sync_api import expect
from pypdf import PdfReader

from fleetready.domain.text.languages import language_of


def test_the_browser_picks_the_language_and_a_control_changes_it(new_page, server):
    in_russian, in_spanish = (language_of(code).catalogue.gettext for code in ("ru", "es"))
    first, second = new_page(locale="ru-RU"), new_page(locale="de-DE")
    for page, title in ((first, in_russian("Readiness")), (second, "Readiness")):
        visit(page, f"{server}/?workspace=fregat")
        expect(page.get_by_role("heading", level=1)).to_have_text(title)

    pick_language(second, "Language", "Español")
    expect(second.get_by_role("heading", level=1)).to_have_text(in_spanish("Readiness"))
    go(second, in_spanish("Upload"))
    assert "lang=es" in second.url
    expect(second.get_by_test_id("stFileUploaderDropzone")).to_contain_text(in_spanish("Up to 1 GB a file"))

    go(first, in_russian("Season review"))
    opening = PdfReader(BytesIO(fetch(first, "PDF"))).pages[:2]
    assert any(in_russian("What to do") in page.extract_text() for page in opening)


def test_the_calendar_and_a_tables_menu_are_in_the_chosen_language(server, page):
    visit(page, f"{server}/machines?lang=ru&workspace=simulated&period=dates&from=2024-06-01&to=2024-06-30")
    page.get_by_test_id("stDateInput").first.click()
    expect(page.get_by_test_id("stDateInputCalendar")).to_contain_text("июнь")
    page.keyboard.press("Escape")
    grid = page.get_by_test_id("stDataFrame").first
    for x in range(60, 200, 6):  # the menu's sign is at the right end of a header, which is drawn on a canvas
        grid.click(position={"x": x, "y": 18}, delay=50)
        if (menu := page.get_by_test_id("stDataFrameColumnMenu")).count():
            break
    expect(menu).to_contain_text("Скрыть столбец")
    assert not re.search("[A-Z][a-z]", menu.inner_text())
