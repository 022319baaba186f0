"""Sentences that say no more than the log supports."""

import io
import re
from collections import Counter

import pypdf
import pytest
from layouts import LAYOUTS, RIGHT, answers
from support import DATA, real

from fleetready.analysis.proposals.waiting import last_years
from fleetready.api.cache import open_study
from fleetready.api.examples import EXAMPLES, example_workspace
from fleetready.domain.text.languages import language_for
from fleetready.domain.text.messages import speaking
from fleetready.reporting.review.content import build_review
from fleetready.reporting.review.documents import review_bytes
from fleetready.reporting.text.fleet.headlines import headline_figures

ADVICE = DATA / "advice"
VERBS = {"Stock", "Buy", "Seek", "Find", "Look", "Check", "Replace", "Inspect", "Weigh", "Bring", "Shorten"}
VERBS |= {"Finish", "Accept", "Write", "Keep", "Agree", "Repeat", "Try", "Go", "Service"}
VERBS |= {"Start"}
OF_ANY_ITEM = "costs only time|Ask for a price|association|It is judged|Chance alone|another name|That adds"
REAL = {
    "lanl_failures.csv": {"farm": "System", "machine": "nodenumz", "component": "Hardware"},
    "mta_elevator_outages.csv": {"end": "first_missed"},
    "uwa_excavators.csv": {},
    "ttc_streetcar_2014.xlsx": {},
}


def notes(frame):
    return " ".join(frame.attrs["notes"])


def test_overlapping_alarms_are_shown_as_stops(fleet, workspace):
    fleet.import_file(ADVICE / "overlapping_alarms.csv")
    (row,) = fleet.availability().itertuples()
    assert (row.failures, row.stops, row.mean_stop_hours) == (6, 2, 6) and fleet.availability("farm").stops[
        0
    ] == 2
    assert "make 2 stops. A stop lasts 6 h" in notes(fleet.availability())
    assert {str(each.label): str(each.figure) for each in headline_figures(open_study(workspace))}[
        "Mean stop"
    ] == "6 h"


def test_an_open_repair_is_never_told_as_finished(fleet, tmp_path):
    fleet.import_file(ADVICE / "open_repair.csv")
    found = fleet.actions()
    assert "still open" in found.evidence[0] and "640" not in " ".join(found.action + found.evidence)
    assert "still open" in notes(fleet.flags()) and "still open" in fleet.review(tmp_path / "review.html")
    assert list(fleet.flags().still_open) == [1]


def test_there_is_no_all_clear_where_most_lengths_are_unknown(fleet):
    fleet.import_file(ADVICE / "mostly_unknown_lengths.csv")
    assert "4 of 5 failures are unknown, so repair times cannot be judged" in notes(fleet.flags())


def test_there_is_no_all_clear_that_a_waiting_proposal_would_turn(fleet):
    fleet.import_file(ADVICE / "one_old_order.csv")
    assert "but some are with what the log itself suggests" in notes(fleet.flags(target=0.95))


def test_the_review_charts_and_lists_the_same_ten_farms(fleet, workspace):
    fleet.import_file(ADVICE / "twelve_farms.csv")
    farms = next(
        each for each in build_review(open_study(workspace)).sections if str(each.title).startswith("Farms")
    )
    listed = [row[1] for row in farms.tables[0].printed()["rows"]]
    assert listed == list(map(str, farms.charts[0].y.names)) == [f"F{n:02}" for n in range(12, 2, -1)]
    assert "within the noise" in str(farms.text[0])


def test_a_gap_between_farms_that_is_real_is_said_to_be(fleet, load):
    rows = [
        f"{farm},M,2024-01-{day:02} 08:00,{hours}"
        for farm, hours in (("A", 1), ("B", 9))
        for day in range(1, 25)
    ]
    load("\n".join(["farm,machine,start,downtime_hours", *rows]))
    assert "more than chance would explain" in notes(fleet.availability("farm"))


@pytest.mark.parametrize("code", ["en", "ru", "es", "pt"])
def test_the_first_two_pages_can_be_read_alone_and_no_page_is_nearly_empty(code):
    study = open_study(example_workspace("holding"), now=EXAMPLES["holding"].now)
    review = build_review(study.latest_season(), advises_from_all=True)
    with speaking(language_for([code])):
        pages = [
            " ".join(page.extract_text().split())
            for page in pypdf.PdfReader(io.BytesIO(review_bytes(review, "pdf"))).pages
        ]
        titles = [str(section.title) for section in review.opening]
        cost, changed, to_do, budget = titles[:4]
        assert cost in pages[0] and changed in pages[0] and pages[1].startswith(to_do) and budget in pages[1]
        assert str(review.details[0].title) in pages[2] and len(review.opening[2].listed()) == 5
    assert 400 < len(" ".join(pages[:2]).split()) < 700 and min(map(len, pages)) > 500


def assert_reads_well(review, longest_hours):
    def sentences_of(texts, sections):
        texts = [
            *texts,
            *(text for section in sections for text in (*section.text, *sum(section.listed(), ()))),
        ]
        return [each for text in texts for each in re.split(r"(?<=\.) (?=\S)", str(text))]

    brief, appendix = sentences_of(review.lead, review.opening), sentences_of([], review.details)
    sentences, listed = (
        [*brief, *appendix],
        [card for section in review.sections for card in section.listed()],
    )
    # A finding is the evidence of its action, and stands once more in the list of all findings.
    findings = [each for each in review.details if str(each.title).startswith("The findings")]
    others = [each for each in review.details if not any(each is section for section in findings)]
    for part in (brief, sentences_of([], findings), sentences_of([], others)):
        assert [
            each for each, times in Counter(part).items() if times > 1 and not re.search(OF_ANY_ITEM, each)
        ] == []
    assert all(len(each) > 8 and each.endswith(".") for each in sentences), sentences
    assert listed and {action.split()[0] for action, _ in listed} <= VERBS
    assert all(section.text or section.charts or section.cards for section in review.sections)
    tables = [table for section in review.sections for table in section.tables]
    everything = " ".join(
        [*sentences, *(cell for table in tables for row in table.printed()["rows"] for cell in row)]
    )
    assert not re.search(
        r"\b(nan|inf|None|NaT)\b|[{}]|\d(,\d{3}){3}|– h|about \W?0 |h of work\b|about \.", everything
    )
    for table in tables:
        assert not (table.frame.filter(["mean_hours", "b10_hours"]) > 2 * longest_hours).any(axis=None)


def check_reviews(fleet, workspace):
    for accepted in ((), "all"):
        fleet.setup(accepted)
        study = open_study(workspace)
        assert_reads_well(
            build_review(last_years(study.latest_season(), 1), "", True), study.machines.up_hours.max()
        )


@pytest.mark.parametrize("name", REAL)
def test_the_review_of_a_real_log_reads_well(fleet, workspace, name):
    fleet.import_file(real(name), columns=REAL[name])
    check_reviews(fleet, workspace)


@pytest.mark.parametrize("name", RIGHT)
def test_the_review_of_each_layout_reads_well(fleet, workspace, name):
    fleet.import_file(LAYOUTS / name, kind_words=answers(name))
    check_reviews(fleet, workspace)
