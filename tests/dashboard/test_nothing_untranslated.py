"""Every page and the review in a made-up language with no Latin letters. Any that show were never marked."""

import gettext
import html
import io
import json
import re
import string
from typing import ClassVar

import openpyxl
import pytest
from streamlit.testing.v1 import AppTest
from tabs import new_app

from fleetready.api.example_names import EXAMPLE_NAMES
from fleetready.dashboard.shell.navigation import PAGES
from fleetready.domain.text.messages import Language, speaking, use_given_names
from fleetready.reporting.review.content import build_review
from fleetready.reporting.review.documents import review_bytes

CYRILLIC = "абцдефгхийклмнопярстувшжыз"
LETTERS = str.maketrans(string.ascii_letters, CYRILLIC + CYRILLIC.upper())
THE_SAME_EVERYWHERE = (
    r"FleetReady|UTF-8|Parquet|CSV|XLSX|PDF|HTML|English|Español|Português|:material/\w+:|\w+\.csv"
)
LOG = "Хозяйство,Машина,Начало,Окончание,Описание,Пробег (км),Стоимость\n" + "".join(
    f"{farm},{number},2024-{month:02}-{day:02} 08:00,"
    f"2024-{month:02}-{day:02} 1{number}:30,{note},{month}{day:02}00,9{day}\n"
    for number, farm in enumerate(["Север", "Север", "Юг"], start=1)
    for month in range(1, 13)
    for day, note in ((number, "замена ремня"), (10 + month, "течь шланга слева"), (25, "неясно"))
)


class MadeUp(gettext.NullTranslations):
    english: ClassVar = {}  # of each text that was made up

    def gettext(self, message):
        if re.fullmatch(r"[dMLyHms: ]{5,}", message):  # the pattern of a date
            return message
        made_up = re.sub(r"(^|})[^{]*", lambda words: words[0].translate(LETTERS), message)
        self.english[made_up] = message
        return made_up

    def ngettext(self, one, several, count):
        return self.gettext(several)


MADE_UP = Language("ru", "ru", MadeUp(), "ru")


def without_tags(markup):
    hints = re.findall(r'(?:title|aria-label)="([^"]*)"', markup)
    return html.unescape(" ".join([re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", " ", markup), *hints]))


def in_figure(value, is_text=False):
    if isinstance(value, dict):
        for key, each in value.items():
            yield from in_figure(each, key in ("text", "ticktext", "hovertext", "name"))
    elif isinstance(value, list):
        for each in value:
            yield from in_figure(each, is_text)
    elif is_text:
        yield without_tags(str(value))


def texts_of(app):
    for element in app:
        proto = getattr(element, "proto", None)
        for name in ("label", "placeholder", "help", "body"):
            yield without_tags(getattr(proto, name, ""))
        if element.type != "selectbox" or not any("Europe/" in option for option in proto.options):
            yield from (getattr(option, "content", option) for option in getattr(proto, "options", ()))
        if element.type == "plotly_chart":
            yield from in_figure(json.loads(proto.spec)["data"])
            yield from in_figure(json.loads(proto.spec)["layout"])
        if element.type == "dataframe":
            columns, frame = json.loads(proto.columns), element.value
            shown = [name for name in frame if "options" not in columns.get(name, {}).get("type_config", {})]
            yield from (columns.get(name, {}).get("label", name) for name in frame)
            yield from (
                cell for name in shown if name != "made_by" for cell in frame[name] if isinstance(cell, str)
            )


def unmarked(texts):
    return {text for text in texts if re.search("[A-Za-z]{2}", re.sub(THE_SAME_EVERYWHERE, "", text))}


@pytest.fixture
def app(monkeypatch):
    monkeypatch.setattr("fleetready.dashboard.shell.reader.language_for", lambda codes: MADE_UP)
    return new_app()


def walk(app, workspace, machine):
    found = set()

    def look(page, **query):
        app.query_params = {"workspace": workspace, **query}
        app.switch_page(f"pages/{page}.py").run()
        for toggle in range(len(app.toggle)):
            app.toggle[toggle].set_value(True).run()
        assert not app.exception, (page, query, app.exception[0].message)
        found.update(unmarked(texts_of(app)))
        return [each for each in app.pills if each.key.startswith("view ")]

    app.run()
    for page in (name for section in PAGES.values() for name in section):
        for tabs in look(page, **({"view": "Backup"} if page == "settings" else {})):  # which unfolds More
            for title in tabs.options[page != "settings" :]:
                look(page, view=MadeUp.english[title])
    look("machines", machine=machine)
    return found


@pytest.mark.parametrize("example", ["simulated", "fregat"])
def test_no_page_of_an_example_has_unmarked_text(app, example):
    assert not walk(app, example, "B-1")


def test_no_page_about_water_has_unmarked_text(app, load, fleet):
    with speaking(MADE_UP):
        load(LOG + "Юг,Насос,2024-07-01 08:00,2024-07-09 08:00,,,\nЮг,Насос,2024-12-30 08:00,,,,\n")
        load(
            "Хозяйство,Машина,Питается от,Площадь (га),Норма (мм/сут),Культура,Дата "
            "посева\nЮг,3,Насос,50,7,Кукуруза,2024-05-01"
        )
        load("Месяц,Эвапотранспирация (мм/сут)\n" + "".join(f"{month},7\n" for month in range(1, 13)))
    assert fleet.water().deficit_mm.notna().any()
    assert not walk(app, "own", "3")


def test_no_page_of_an_ordinary_log_has_unmarked_text(app, fleet, load):
    with speaking(MADE_UP):
        load(LOG)
        app.run()
        assert not unmarked(texts_of(app))  # with the proposals waiting
        fleet.setup("all")
        fleet.move_machine("1", "Юг", "2024-07-01")
    assert not walk(app, "own", "2")


def test_an_upload_has_no_unmarked_text(app):
    app.run().switch_page("pages/upload.py").run()
    app.file_uploader[0].set_value(("1.csv", (LOG + "Юг,3,вчера,,,,\n").encode(), "text/csv")).run()
    assert app.dataframe and not unmarked(texts_of(app))
    pressed = MADE_UP.catalogue.gettext("Confirm and import")
    next(button for button in app.button if button.label == pressed).click().run()
    assert app.checkbox and not unmarked(texts_of(app))


@pytest.mark.parametrize("example", ["simulated", "fregat"])
def test_the_review_has_no_unmarked_text(request, example):
    review = build_review(request.getfixturevalue(example).latest_season())
    with speaking(MADE_UP):
        use_given_names(EXAMPLE_NAMES)
        page, book = (review_bytes(review, ending) for ending in ("html", "xlsx"))
    sheets = openpyxl.load_workbook(io.BytesIO(book))
    cells = [cell for sheet in sheets for row in sheet.values for cell in row if isinstance(cell, str)]
    assert not unmarked([*without_tags(page.decode()).splitlines(), *sheets.sheetnames, *cells])


def test_unmarked_text_is_noticed():
    assert unmarked(texts_of(AppTest.from_string("import streamlit as st; st.button('Go on')").run())) == {
        "Go on"
    }
