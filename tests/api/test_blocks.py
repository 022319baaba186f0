"""A large log is worked through in blocks of rows, to save memory. Their size must change no answer."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from support import DATA

from fleetready import Fleet
from fleetready.analysis.lives.repeats import repeats
from fleetready.api.cache import open_study
from fleetready.domain.arrays import whole_blocks
from fleetready.store.file.workspace import Workspace

BLOCK_ROWS = "fleetready.domain.arrays._BLOCK_ROWS"


@pytest.mark.parametrize(
    ("groups", "expected"),
    [("", [""]), ("0000", ["0000"]), ("0011222", ["00", "11", "222"]), ("0111123", ["0", "11112", "3"])],
)
def test_no_group_is_cut_in_two(monkeypatch, groups, expected):
    monkeypatch.setattr(BLOCK_ROWS, 3)
    assert [groups[block] for block in whole_blocks(np.array(list(groups), dtype=int))] == expected


def answers(path, log):
    fleet = Fleet(path)
    fleet.import_file(log)
    proposed = fleet.setup()
    fleet.setup("all")
    study = open_study(Workspace(path))
    return proposed, fleet.flags(target=0.999), repeats(study, "component"), fleet.actions()


def test_small_blocks_give_the_answers_of_one_block(monkeypatch, tmp_path):
    log = DATA / "advice" / "pivot_repairs.csv"
    in_one = answers(tmp_path / "one.duckdb", log)
    monkeypatch.setattr(BLOCK_ROWS, 7)
    for found, expected in zip(answers(tmp_path / "many.duckdb", log), in_one, strict=True):
        assert len(expected)
        assert_frame_equal(found, expected)
