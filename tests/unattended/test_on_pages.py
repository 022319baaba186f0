"""Answering for a watched folder on the Upload page, and the messages under Settings."""

from datetime import datetime, timedelta

from nightly import COLUMNS, drop
from support import HEADER
from tabs import Tab

GEARBOX = "East,P9,Gearbox,failure,2024-06-05 08:00,2024-06-05 12:00\n"


def test_the_oldest_file_is_confirmed_on_the_page_and_the_others_follow(fleet, folder, look):
    for day in (13, 14, 15):
        rows = "".join(f"East,P{n},Gearbox,2024-06-{day} 0{n}:00,2024-06-{day} 10:00\n" for n in (1, 2))
        drop(folder, f"stops_2024-06-{day}.csv", COLUMNS + rows)
    drop(folder, "invoice.pdf", b"%PDF-1.7")
    look()
    assert Tab("upload").app.get("page_link")[0].proto.label == "4 files wait for your answer."
    tab = Tab("upload", view="Watched folder")
    assert "2 more files like it wait" in tab.text
    assert "It is a PDF" in tab.press("See why").text
    tab.press("Skip it", 1, twice=True).press("See how it is read")
    assert fleet.records().empty
    tab.press("Confirm and import", twice=True)
    assert len(fleet.records()) == 2
    assert look() == {
        "stops_2024-06-13.csv": ("unchanged", 0),
        "stops_2024-06-14.csv": ("stored", 2),
        "stops_2024-06-15.csv": ("stored", 2),
        "invoice.pdf": ("unchanged", 0),
    }
    assert "No file or row waits" in tab.run().text


def test_a_waiting_row_is_answered_once_and_not_from_a_stale_page(fleet, folder, look, load):
    load(HEADER + GEARBOX)
    drop(folder, "stops.csv", HEADER + GEARBOX.replace("08:00", "10:00").replace("12:00", "17:00"))
    look()
    tab, stale = (Tab("upload", view="Watched folder") for _ in range(2))
    assert "It may be a correction of P9 (East), Gearbox" in tab.text
    tab.press("The same job", twice=True)
    stale.press("Another job")
    assert list(fleet.records().down_hours) == [7]
    tab.press("Undo this").press("Another job")
    assert list(fleet.records().down_hours) == [4, 7]


def test_the_page_offers_to_join_two_sources_and_marks_an_undone_file(fleet, folder, load):
    load(HEADER + GEARBOX)
    load("farm,machine,start,end\nEast,P8,2024-06-01 08:07,2024-06-01 09:07\n")
    drop(folder, "stops.csv", "farm,machine,start,end\nEast,P9,2024-06-05 08:07,2024-06-05 11:07\n")
    (change,) = fleet.watch(folder).import_id
    assert fleet.availability().failures.sum() == 3
    Tab("upload", view="Watched folder").press("Accept, and see readiness")
    assert fleet.availability().failures.sum() == 2
    fleet.undo(change)
    assert list(Tab("upload", view="Watched folder").app.dataframe[0].value.outcome) == ["Undone"]


def test_a_folder_that_is_gone_is_told_on_the_page_and_in_the_digest(fleet, load, tmp_path):
    load(HEADER + GEARBOX)
    (tmp_path / "fleetready.toml").write_text("[watch]\nfolders = ['exports']")
    said = "The watched folder “exports” cannot be read, so no file comes in."
    assert said in Tab("upload", view="Watched folder").text and list(fleet.digest().text) == [said]
    (tmp_path / "exports").mkdir()
    assert said not in Tab("upload", view="Watched folder").text and fleet.digest().empty


def test_settings_show_a_preview_a_test_and_its_outcome_but_no_address(server, load, tmp_path):
    start = f"{datetime.now() - timedelta(1):%F %H:%M}"
    load(f"{HEADER}{GEARBOX}East,P1,Gearbox,failure,{start},\nWest,P2,Tyre,failure,{start},\n")
    tab = Tab("settings", view="Messages")
    assert "No one is set up" in tab.text
    assert "P2 (West): Tyre" in tab.text
    (tmp_path / "fleetready.toml").write_text(
        f'[[recipients]]\nname = "Ana"\nto = "{server.address("ana")}"\n'
        'farms = ["East", "Eats"]\nlanguage = "pt"'
    )
    assert "P1: Gearbox, desde" in tab.run().text
    assert "P2" not in tab.text
    assert "no farm called eats" in tab.text
    assert "A test: It was sent" in tab.press("Send a test").text
    assert server.take()["ana"][0]["Subject"] == "FleetReady: um teste"
    server.stop()
    assert "A test: It failed" in tab.press("Send a test").text
    assert not any(part in tab.text for part in ("example.test", str(server.port), "mailto"))
