"""Rows of the keyed tables are found by the same key as every other name."""

import pytest
from support import JUNE

from fleetready.api.cache import open_study
from fleetready.domain.kinds import KINDS
from fleetready.importing.entry import save_rows
from fleetready.reporting.tables.cells import plain_rows
from fleetready.store.entries import settings


@pytest.mark.parametrize("spelling", ["Spring", "spring.", " SPRING ", "Ｓｐｒｉｎｇ"])
def test_a_season_is_changed_and_removed_under_any_spelling(fleet, workspace, spelling):
    fleet.add_season("Spring.", **JUNE)
    fleet.add_season(spelling, "2024-05-01", "2024-05-31")
    assert [(row["season"], row["first_day"].month) for row in settings.list_seasons(workspace)] == [
        ("Spring.", 5)
    ]
    settings.remove_season(workspace, spelling)
    assert settings.list_seasons(workspace) == []
    fleet.undo(3)
    assert len(settings.list_seasons(workspace)) == 1


def test_a_renamed_machines_register_row_can_be_cleared_and_deleted(load, workspace):
    def register():
        return plain_rows(open_study(workspace).data.tables["machines"][["machine", "model"]])

    load("farm,machine,model\nF,P1,Fregat")
    settings.merge_names(workspace, "machine", "P1", "Pivot 1", "F")
    shown = {"farm": "F", "machine": "Pivot 1"}
    save_rows(workspace, KINDS["machines"], {1: shown | {"model": None}}, "cleared")
    assert register() == [{"machine": "Pivot 1", "model": None}]
    save_rows(workspace, KINDS["machines"], {}, "deleted", removed=[shown])
    assert register() == []


def test_like_lives_under_two_spellings_are_both_kept(fleet, load):
    lives = "component,hours,failed\nValve,100,1\nvalve.,100,1"
    assert (load(lives).added, load(lives).already_stored) == (2, 2)
    assert list(fleet.survival().failures) == [2]


def test_a_file_keeps_the_rows_of_merged_spellings_apart(fleet, load, workspace):
    settings.merge_names(workspace, "component", "Pmup", "Pump")
    load("machine,component,mean_life_hours,mean_repair_hours,failures\nM,Pump,100,1,2\nM,Pmup,100,1,3")
    assert list(fleet.availability().failures) == [5]
