"""The columns of an uploaded log or register, in the form used to compare groups of records."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from fleetready.domain.arrays import Ints

# What a column's words say that it holds. An outcome tells how a repair went, and a fault what was wrong.
Role = Literal["supplier", "person", "outcome", "fault", "calendar", "other"]
MOST_VALUES = 60  # a column with more is read only when it is asked for by name
MOST_RECORDS = 1_000_000  # only the latest so many are compared


def _no_rows() -> Ints:
    return np.zeros(0, int)


@dataclass(frozen=True)
class KeptColumn:
    """One column of an uploaded file, with its cells. `read_as` is the field that it fills, if any.

    For each id in `records`, `codes` has the index of its cell in `values`. All three are empty for a column
    that was not loaded, and for a register's column, whose cells are in the table `register_cells`.
    """

    header: str
    read_as: str | None
    is_of_register: bool = False
    role: Role = "other"
    values: list[str] = field(default_factory=list)
    records: Ints = field(default_factory=_no_rows)
    codes: Ints = field(default_factory=_no_rows)


def nothing_kept(header: str | None) -> list[KeptColumn]:
    return []
