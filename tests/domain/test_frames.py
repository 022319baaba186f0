import pandas as pd
import pytest

from fleetready.domain.frames import Columns
from fleetready.reporting.tables.cells import filled_columns
from fleetready.reporting.tables.glossary import label

COLUMNS = Columns("farm", "hours", "rank", optional=["rank"])


def test_columns_come_in_the_declared_order():
    assert list(COLUMNS.arrange(pd.DataFrame({"hours": [1], "farm": ["F"]}))) == ["farm", "hours"]


@pytest.mark.parametrize(
    "mistake",
    [
        lambda frame: COLUMNS.arrange(frame.assign(huors=1)),
        lambda frame: COLUMNS.arrange(frame[["farm"]]),
        lambda frame: COLUMNS.pick(frame, "farm", "rnak"),
        lambda frame: COLUMNS.from_rows([{"huors": 1}]),
        lambda frame: filled_columns(frame, ["farm", "huors"]),
        lambda frame: label("huors"),
    ],
)
def test_a_mistyped_name_fails(mistake):
    with pytest.raises(KeyError):
        mistake(pd.DataFrame({"farm": ["F"], "hours": [1]}))
