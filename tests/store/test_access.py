"""Rights hold in the store itself, whatever a page shows."""

from datetime import date, datetime

import pytest
from support import FREGAT, HEADER, WORKED_LOG, assert_worked_results, run

from fleetready import FleetError
from fleetready.api.cache import open_study
from fleetready.api.exports import export_records
from fleetready.domain.data.selection import Selection
from fleetready.domain.installation.access import Access
from fleetready.domain.installation.sharing import read_sharing
from fleetready.importing.entry import add_records, amend_record
from fleetready.importing.importer import import_file
from fleetready.importing.kept_tables import kept_source
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.rereading import reread, set_meaning, undo
from fleetready.store import changes, records
from fleetready.store.bookkeeping.sent_visits import note_sent, sent_visits
from fleetready.store.changes import list_changes
from fleetready.store.entries import settings
from fleetready.store.entries.answers import store_rows
from fleetready.store.entries.moves import move_machine
from fleetready.store.file import backups
from fleetready.store.file.workspace import Workspace
from fleetready.store.sheets import kept_cells
from fleetready.store.sheets.dropping import drop_column
from fleetready.store.sheets.memory import recall

EAST_RECORD, WEST_RECORD = 1, 8


@pytest.fixture
def east(fleet, workspace):
    fleet.import_file(WORKED_LOG)
    fleet.import_file(FREGAT / "component_table.csv")
    fleet.add_season("Theirs", "2024-06-01", "2024-06-30", farm="West")
    open_study(workspace)  # the owner's figures are now in the cache
    return Workspace(workspace.path, Access("east@example.test", True, frozenset({"east"})))


def test_other_farms_are_not_fetched(east, tmp_path):
    data = open_study(east).data
    assert (data.farms, len(data.log)) == (["East"], 6) and "Pump" not in data.components
    assert data.tables["component_table"].empty and data.tables["seasons"].empty
    assert records.find_records(east, records.Search(ids=(WEST_RECORD,)), 9)[1] == 0
    assert (
        export_records(east, tmp_path / "out.csv", records.Search(machines=frozenset({("West", "P1")}))) == 0
    )
    assert changes.list_changes(east) == settings.list_seasons(east) == []
    with pytest.raises(FleetError, match=r"There are: East\.$"):
        open_study(east, Selection(farm="West"))


def test_nothing_beyond_ones_farms_can_be_changed(east, fleet, write, tmp_path):
    viewer = Workspace(east.path, Access("viewer@example.test", False))
    row = "P1,A,failure,2024-06-02 08:00,2024-06-02 09:00\n"
    attempts = [
        lambda: import_file(viewer, write(f"{HEADER}East,{row}"), ColumnMapping()),
        lambda: settings.set_target(viewer, 0.5),
        lambda: import_file(east, write(f"{HEADER}East,{row}West,{row}"), ColumnMapping()),
        lambda: import_file(east, write(f"{HEADER}West,{row}"), ColumnMapping(), dry_run=True),
        lambda: import_file(east, write("component,price\nPump,1"), ColumnMapping()),
        lambda: records.delete_records(east, [WEST_RECORD]),
        lambda: amend_record(east, WEST_RECORD, {"farm": "East"}, "steal"),
        lambda: amend_record(east, EAST_RECORD, {"farm": "West"}, "plant"),
        lambda: undo(east, 1),
        lambda: settings.set_target(east, 0.5),
        lambda: settings.add_season(east, "All", date(2024, 1, 1), date(2024, 1, 2)),
        lambda: settings.remove_season(east, "Theirs", "West"),
        lambda: settings.merge_names(east, "component", "Valve", "Gearbox"),
        lambda: backups.back_up(east, tmp_path / "copy"),
        lambda: backups.restore(east, tmp_path / "backup"),
        lambda: move_machine(east, ("East", "P1"), "West", date(2024, 6, 15), "P7"),
        lambda: store_rows(east, {"machines": [{"farm": "East", "machine": "P8"}]}, "Accepted"),
    ]
    backups.back_up(Workspace(east.path), tmp_path / "backup")
    for attempt in attempts:
        with pytest.raises(FleetError):
            attempt()
    assert_worked_results(fleet)
    assert len(changes.list_changes(Workspace(east.path))) == 3


def test_a_change_records_who_made_it_and_its_maker_can_undo_it(east, write):
    (report,) = import_file(east, write(f"{HEADER}EAST,P9,A,failure,2024-06-02 08:00,"), ColumnMapping())
    assert [change["made_by"] for change in changes.list_changes(east)] == ["east@example.test"]
    undo(east, report.import_id)
    assert len(open_study(east).data.log) == 6


def test_ones_own_change_cannot_be_undone_or_reread_once_its_farm_is_no_longer_ones_own(east, fleet, write):
    earlier = Workspace(east.path, Access(east.access.person, True, frozenset({"east", "west"})))
    (report,) = import_file(earlier, write(f"{HEADER}West,P9,A,failure,2024-06-02 08:00,"), ColumnMapping())
    settings.set_target(earlier, 0.9, "West")
    for change in list_changes(east):
        with pytest.raises(FleetError, match="may not change the farm “West”"):
            undo(east, change["id"])
    with pytest.raises(FleetError, match="may not change the farm “West”"):
        kept_source(east, report.import_id, east.path.parent)
    assert [change["undone_at"] for change in list_changes(east)] == [None, None]
    assert len(fleet.records("P9")) == 1


AUTH = "[auth]\n" + "".join(
    f'{key} = "{"x" * 32}"\n'
    for key in ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")
)


@pytest.mark.parametrize(
    "entry",
    ['role = "viewer"\nfarm = ["East"]', 'role = "admin"\nfarms = "all"', 'role = "viewer"\nfarms = "East"'],
)
def test_a_slip_in_the_settings_is_refused(write, entry):
    with pytest.raises(FleetError, match="person 1"):
        read_sharing(write(f'{AUTH}[[people]]\nemail = "a@example.test"\n{entry}'))


PERSON = '[[people]]\nemail = "A@example.test"\nrole = "viewer"\nfarms = "all"'


@pytest.mark.parametrize(
    ("claims", "setting", "enters"),
    [
        ({"email_verified": True}, "", True),
        ({"email_verified": "true"}, "", True),
        ({"xms_edov": True}, "", True),
        ({"xms_edov": "1"}, "", True),
        ({}, "trust_provider_emails = true\n", True),
        ({}, "", False),
        ({"email_verified": None}, "", False),
        ({"email_verified": "no"}, "", False),
        ({"xms_edov": False}, "", False),
        ({"email_verified": False}, "trust_provider_emails = true\n", False),
    ],
)
def test_only_a_verified_address_enters(write, claims, setting, enters):
    sharing = read_sharing(write(AUTH + setting + PERSON))
    assert bool(sharing.access_of({"email": "a@Example.test", **claims})) == enters


@pytest.mark.parametrize(
    ("content", "ending", "reason"),
    [
        (AUTH + PERSON, ".conf", "must end in .toml"),
        ("\ufeff" + AUTH + PERSON, ".toml", "byte-order mark"),
        (f'{AUTH}trust_provider_emails = "false"\n{PERSON}', ".toml", "true or false"),
    ],
)
def test_settings_that_sign_in_cannot_read_are_refused_at_the_start(write, content, ending, reason):
    done = run("serve", "--no-browser", "--settings", write(content, ending))
    assert done.returncode == 1 and reason in done.stderr


def test_a_row_is_never_compared_with_the_records_of_a_hidden_farm(east, write):
    twin_of_wests = f"{HEADER}East,P1,Pump,failure,2024-06-29 00:00,2024-07-03 00:00"
    (report,) = import_file(east, write(twin_of_wests), ColumnMapping())
    assert (report.added, report.corrections) == (1, [])


def test_kept_cells_fall_under_their_farms_rights(fleet, workspace, write):
    rows = "East,P1,2024-06-02 08:00,2,belt,Ada\nWest,P2,2024-06-03 08:00,3,lunch,Secret\n"
    (report,) = fleet.import_file(write(f"farm,machine,start,downtime_hours,cause,Fitter\n{rows}"))
    fleet.import_file(write("farm,machine,model,Keeper\nEast,P1,A,Bo\nWest,P2,A,Hidden\n"))
    fleet.import_file(write("farm,machine,start,Theirs\nWest,P2,2024-07-03 08:00,x\n"))
    east = Workspace(workspace.path, Access("east@example.test", True, frozenset({"east"})))

    def found(who, **search):
        return records.find_records(who, records.Search(**search), 9)[1]

    assert (found(workspace, text="secret"), found(workspace, text="hidden")) == (1, 2)
    assert [found(east, text=word) for word in ("ada", "bo", "secret", "hidden")] == [1, 1, 0, 0]
    assert found(east, cells=(("Fitter", "Secret"),)) == 0
    assert [kept_cells.filter_choices(east, header, 9) for header in ("Fitter", "Keeper")] == [
        ["Ada"],
        ["Bo"],
    ]
    assert "Theirs" not in kept_cells.filter_choices(east, None, 9)
    columns = {row["header"]: row["rows"] for row in kept_cells.list_columns(east)}
    assert columns["Fitter"] == 1 and "Theirs" not in columns
    assert [len(kept_cells.rows_of_record(who, 2)) for who in (workspace, east)] == [1, 0]
    for attempt in (
        lambda: reread(east, report.import_id, ColumnMapping(columns={"machine": ("Fitter",)})),
        lambda: set_meaning(east, "cause", "lunch", "ignore"),
        lambda: drop_column(east, "Fitter"),
    ):
        with pytest.raises(FleetError) as refusal:
            attempt()
        assert "Secret" not in str(refusal.value)
    assert list(fleet.records(cells=True)["cell:Fitter"].dropna()) == ["Ada", "Secret"]


def test_a_copy_with_only_ones_own_farm_deletes_nothing_of_the_others(fleet, workspace, write):
    own = [f"East,P1,Belt,failure,2024-06-0{day} 08:00,2024-06-0{day} 09:00\n" for day in range(1, 9)]
    theirs = "West,P2,Belt,failure,2024-06-04 12:00,2024-06-04 13:00\n"
    fleet.import_file(write(HEADER + "".join(own) + theirs))
    east = Workspace(workspace.path, Access("east@example.test", True, frozenset({"east"})))
    (report,) = import_file(east, write(HEADER + "".join(own)), ColumnMapping(gone="delete"))
    assert (report.added, report.gone, report.gone_rows, len(fleet.records())) == (0, 0, [], 9)


def test_an_editor_of_one_farm_confirms_an_open_repair_with_a_report(load, fleet, workspace):
    load("farm,machine,start,end\nEast,P1,2024-06-01 08:00,\nWest,P1,2024-06-01 08:00,2024-06-01 09:00")
    east, report = (
        Workspace(workspace.path, Access("e", farms=frozenset({"east"}))),
        {"farm": "East", "machine": "P1"},
    )
    earlier = report | {"start": datetime(2024, 6, 1, 8), "still_down": True}
    with pytest.raises(FleetError):
        add_records(east, [report | {"start": "2024-06-02"}], "Reported", [earlier | {"farm": "West"}])
    assert len(fleet.records()) == 2
    add_records(east, [report | {"start": "2024-06-02", "downtime_hours": 1}], "Reported", [earlier])
    assert list(fleet.status().state) == ["down", "ready"]


def test_a_target_for_another_farms_model_is_not_shown(fleet, load, workspace):
    load("farm,machine,model\nEast,A,Common\nWest,B,Common\nWest,C,Secret")
    for farm, model, target in [("West", "Common", 0.5), (None, "Secret", 0.6), (None, "Common", 0.7)]:
        fleet.set_target(target, farm=farm, model=model)
    east = Workspace(workspace.path, Access("viewer", editor=False, farms=frozenset({"east"})))
    assert list(open_study(east).data.tables["targets"].target) == [0.7] and not list_changes(east)
    assert len(open_study(workspace).data.tables["targets"]) == 3


def test_another_farms_visits_and_open_stops_are_not_fetched(load, workspace):
    load("farm,machine,start,still_down\nEast,A,2024-06-01 08:00,yes\nWest,B,2024-06-01 09:00,yes")
    visit = {"day": date(2024, 7, 1), "summary": "Oil", "sequence": 0}
    note_sent(workspace, [visit | {"uid": farm, "farm": farm} for farm in ("East", "West")], date(2024, 1, 1))
    east = Workspace(workspace.path, Access("e", farms=frozenset({"east"})))
    for who, farms in ((workspace, {"East", "West"}), (east, {"East"})):
        assert {each["farm"] for each in sent_visits(who)} == farms
        assert {each["farm"] for each in recall(who).under_way()} == farms


def test_another_farms_spelling_of_a_model_is_not_shown(load, workspace):
    load("farm,machine,model,start\nWest,B,VALLEY 8000,2024-06-01\nWest,B,VALLEY 8000,2024-06-02")
    load("farm,machine,model,start\nEast,A,Valley 8000,2024-06-03\nEast,A,Valley 8000,2024-06-04")
    for farm, model in (("east", "Valley 8000"), ("west", "VALLEY 8000")):
        viewer = Workspace(workspace.path, Access("e", False, frozenset({farm})))
        assert list(open_study(viewer).data.machines.model) == [model]


def test_a_readers_period_spans_their_own_records_and_the_same_dates_give_the_owners_figures(load, workspace):
    load("farm,machine,start,downtime_hours\nEast,P,2024-06-01 08:00,4\nWest,P,2024-06-10 08:00,2\n")
    reader = Workspace(workspace.path, Access("east@example.test", False, frozenset({"east"})))

    def up_hours(selection):
        return [open_study(each, selection).machines.up_hours[0] for each in (reader, workspace)]

    assert up_hours(Selection()) == [24 - 4, 240 - 4]
    assert up_hours(Selection(first_day=date(2024, 6, 1), last_day=date(2024, 6, 30))) == [720 - 4] * 2
