"""Rules on stored records: what wins, what later uploads get, and what can be taken back."""

import pytest

from fleetready import FleetError
from fleetready.analysis.proposals.groups import groups, left_over
from fleetready.api.cache import open_study
from fleetready.importing.entry import amend_record
from fleetready.store.entries.answers import remove_rule
from fleetready.store.entries.settings import merge_names

TEXTS = [
    "gearbox out",
    "gear box leaking",
    "hose burst",
    "radiator hose split",
    "annual service",
    "power cut",
    "wombat in it",
]


def log(texts, month=3, extra_header="", extra=""):
    rows = (
        f'T{day % 2},2024-{month:02}-{day + 1:02} 08:00,2,"{text}"{extra}' for day, text in enumerate(texts)
    )
    return "\n".join([f"Machine,Start,Downtime (h),Note{extra_header}", *rows])


def seen(fleet):
    return {
        row.note: (row.component, row.kind) for row in fleet.records().fillna({"component": ""}).itertuples()
    }


@pytest.fixture
def accepted(fleet, load):
    load(log(TEXTS))
    fleet.setup("components")
    return fleet


def test_nothing_changes_until_it_is_accepted_and_it_can_be_undone(fleet, load):
    load(log(TEXTS))
    untouched = dict.fromkeys(TEXTS, ("", "failure"))
    assert list(fleet.setup().state) == ["waiting"] and seen(fleet) == untouched
    change = fleet.setup("all").import_id[0]
    assert seen(fleet)["gear box leaking"] == ("Gearbox", "failure") and seen(fleet)["power cut"] == (
        "",
        "outside",
    )
    totals = fleet.availability()[["failures", "down_hours", "planned_hours", "outside_hours"]].sum()
    assert list(totals) == [5, 10, 2, 2]
    assert "for 80% of the failures" in " ".join(fleet.flags().attrs["notes"])
    fleet.undo(change)
    assert seen(fleet) == untouched and list(fleet.setup().state) == ["waiting"]


def test_a_refusal_is_remembered_and_may_be_reconsidered(fleet, load):
    load(log(TEXTS))
    fleet.setup(decline="components")
    assert list(fleet.setup("all").state) == ["declined"] and seen(fleet)["hose burst"] == ("", "failure")
    assert list(fleet.setup("components").state) == ["accepted"]
    with pytest.raises(FleetError, match="undo change 3"):
        fleet.setup(decline="components")
    with pytest.raises(FleetError, match="does not suggest “jobs”"):
        fleet.setup("jobs")


def test_later_uploads_are_read_and_the_same_file_is_still_the_same(accepted, load):
    assert load(log(TEXTS)).already_stored == len(TEXTS)
    load(log(["clutch slipping"], month=4))
    assert seen(accepted)["clutch slipping"] == ("Clutch", "failure")


def test_a_records_own_component_and_kind_win(accepted, load):
    load(log(["annual service of the gearbox"], 4, ",Component,Kind", ",Axle,failure"))
    assert seen(accepted)["annual service of the gearbox"] == ("Axle", "failure")


def test_the_users_rules_win_over_the_catalogue_in_any_form_of_their_words(accepted, workspace, load):
    accepted.setup(rules={"radiator": "Cooling", "wombats": "outside", "gearbox": "Unspecified"})
    assert [
        seen(accepted)[text] for text in ("radiator hose split", "hose burst", "wombat in it", "gearbox out")
    ] == [
        ("Cooling", "failure"),
        ("Hose", "failure"),
        ("", "outside"),
        ("", "failure"),
    ]
    remove_rule(workspace, "Radiator")
    assert seen(accepted)["radiator hose split"] == ("Hose", "failure")


def test_groups_are_renamed_and_merged(accepted, workspace):
    merge_names(workspace, "component", "Gearbox", "Wheel drive")
    merge_names(workspace, "component", "hose", "wheel drive")
    assert groups(open_study(workspace))[["component", "records", "down_hours"]].to_numpy().tolist() == [
        ["Wheel drive", 4, 8]
    ]
    assert list(left_over(open_study(workspace)).word) == ["wombat"]


def test_a_corrected_record_stays_corrected_and_an_untouched_kind_follows_its_text(accepted, workspace, load):
    ids = dict(zip(accepted.records().note, accepted.records().record, strict=True))
    amend_record(workspace, ids["gearbox out"], {"component": "Coupling"}, "")
    amend_record(workspace, ids["power cut"], {"kind": "failure"}, "")
    amend_record(workspace, ids["annual service"], {"cost": 5}, "")
    load(log(TEXTS))
    assert [seen(accepted)[text] for text in ("gearbox out", "power cut", "annual service")] == [
        ("Coupling", "failure"),
        ("", "failure"),
        ("", "planned"),
    ]


def test_another_language_gets_its_own_frequent_words(fleet, load):
    nouns, verbs = ("vaihteisto", "letku", "rengas", "akku"), ("rikki", "vaihdettu", "korjattu", "rikki taas")
    load(
        log(
            [f"{noun} {verb}" if verb != "korjattu" else noun for noun in nouns for verb in verbs]
            + [f"{noun} rikki ja vaihdettu" for noun in nouns]
            + ["rikki vaihdettu"] * 4
        )
    )
    fleet.setup("components")
    assert {seen(fleet)[f"{noun} rikki"][0] for noun in nouns} == {noun.capitalize() for noun in nouns}


def test_sentences_under_an_unknown_header_are_the_note(fleet, load):
    load(log([f"{text} number {n}" for n, text in enumerate(TEXTS * 2)]).replace("Note", "Blurb"))
    assert fleet.records().note[0] == "gearbox out number 0"


def test_a_small_log_is_analysed_by_system(fleet, load):
    load(log(["clutch gone", "gearbox out", "u-joint broke"] * 4))
    fleet.setup("components")
    curve = fleet.survival("Drive train (all parts)")
    # Each machine fails every second day: 5 gaps of 48 h less the repair's 2 h, on each of two machines.
    assert curve[["hours", "failures"]].to_numpy().tolist() == [[46, 10]]
