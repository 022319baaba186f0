"""Messages are marked so that gettext's tools find them, and are put into words for each reader apart."""

import ast
import gettext
import inspect
import re
import string
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from babel.messages.extract import extract_python
from support import ROOT, WORKED_LOG

from fleetready.api.cache import open_study
from fleetready.domain.data.feeds import FEED_SENTENCES
from fleetready.domain.data.selection import Selection
from fleetready.domain.text.messages import ENGLISH, Language, Message, Plural, speaking
from fleetready.domain.text.phrases import chance, day, hours, listing, number, percent, round_percent
from fleetready.reporting.review.content import build_review
from fleetready.reporting.text.findings import SENTENCES
from fleetready.reporting.text.fleet.proposal_sentences import PROPOSAL_SENTENCES
from fleetready.reporting.text.fleet.water_sentences import WATER_SENTENCES

SOURCES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "src").rglob("*.py")}


def calls(*names):
    for path, tree in SOURCES.items():
        for node in ast.walk(tree):
            if (
                isinstance(node, ast.Call)
                and getattr(node.func, "id", None) in names
                and path.name != "messages.py"
            ):
                yield f"{path.name}:{node.lineno}", node


def test_every_message_is_written_out_and_is_given_its_values():
    for place, call in calls("Message", "Plural", "tr"):
        is_plural = call.func.id == "Plural"
        given = {keyword.arg for keyword in call.keywords}
        for sentence in call.args[: 1 + is_plural]:
            assert isinstance(sentence, ast.Constant), place
            named = {name for _, name, _, _ in string.Formatter().parse(sentence.value) if name is not None}
            assert all(name.isidentifier() for name in named), place
            is_filled_later = call.func.id == "Message" and not given
            left_open = (
                {"count", "gains"} if place.startswith(("action_sentences", "change_advice")) else {"count"}
            )
            assert is_filled_later or named - left_open == given, place


def test_gettext_extracts_every_message():
    keywords = {"Message": None, "Plural": (1, 2), "tr": None}
    extracted = set()
    for path in SOURCES:
        with path.open("rb") as file:
            extracted |= {
                found if isinstance(found, str) else found[0]
                for _, _, found, _ in extract_python(file, keywords, (), {})
                if found
            }
    assert {call.args[0].value for _, call in calls(*keywords)} <= extracted


def test_every_finding_has_a_sentence_that_takes_its_values():
    made, sentences = set(), SENTENCES | PROPOSAL_SENTENCES | FEED_SENTENCES | WATER_SENTENCES
    for _, call in calls("Finding"):
        made.add(code := call.args[0].value)
        if all(keyword.arg for keyword in call.keywords):
            inspect.signature(sentences[code]).bind(**{keyword.arg: None for keyword in call.keywords})
    assert made == set(sentences)


class Shouting(gettext.NullTranslations):
    def gettext(self, message):
        return re.sub(r"(^|})[^{]*", lambda words: words[0].upper(), message)

    def ngettext(self, one, several, count):
        return self.gettext(several)


def test_two_readers_get_one_cached_review_each_in_their_own_language(fleet, workspace):
    fleet.import_file(WORKED_LOG)
    both_speaking = threading.Barrier(2)
    review = build_review(
        open_study(workspace, Selection(first_day=date(2024, 6, 1), last_day=date(2024, 6, 30)))
    )

    def read(chosen):
        with speaking(chosen):
            both_speaking.wait(timeout=30)
            return str(review.about), str(review.summary[0])

    with ThreadPoolExecutor(2) as pool:
        english, other = pool.map(read, [ENGLISH, Language("de", "de", Shouting())])
    # The worked example of docs/methods.md: 2067.5 h up and 84.5 h down.
    assert english[0].startswith("1 Jun 2024 to 30 Jun 2024") and "was available 96.1% of" in english[1]
    assert " TO " in other[0] and "WAS AVAILABLE 96,1\xa0% OF" in other[1]


@pytest.mark.parametrize(
    ("phrase", "english", "german"),  # the German forms are CLDR's
    [
        (number(1234567.8), "1,234,568", "1.234.568"),
        (number(0.012345), "0.0123", "0,0123"),
        (number(99.96), "100", "100"),
        (number(float("nan")), "–", "–"),
        (hours(-2.5), "-2.5 h", "-2,5 h"),
        (percent(0.99996), "99.9960%", "99,9960\xa0%"),
        (round_percent(0.999), "99.9%", "99,9\xa0%"),
        (chance(0.996), "over 99%", "over 99%"),
        (day(date(2024, 9, 3)), "3 Sep 2024", "3 Sept. 2024"),
        (listing("abcdef"), "a, b, c and 3 more", "a, b, c und 3 more"),
        (listing("ab", last="or"), "a or b", "a oder b"),
        (Plural("{count} row", "{count} rows", 1200), "1,200 rows", "1.200 rows"),
        (Message("“{text}”", text="{a} %s"), "“{a} %s”", "“{a} %s”"),
    ],
)
def test_values_follow_the_readers_language(phrase, english, german):
    assert str(phrase) == english
    with speaking(Language("de", "de")):
        assert str(phrase) == german
