"""The original columns of an uploaded log or register, loaded so that records can be grouped by them."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from fleetready.domain.arrays import Ints

# What a column seems to hold, judging by its words. An outcome is how a repair went; a fault, what was wrong.
Role = Literal["supplier", "person", "outcome", "fault", "calendar", "other"]
MOST_VALUES = 60  # a column with more distinct values is loaded only when asked for by name
MOST_RECORDS = 1_000_000  # only this many of the latest records are compared


def _no_rows() -> Ints:
    return np.zeros(0, int)


@dataclass(frozen=True)
class KeptColumn:
    """One column of an uploaded file, with its cells. `read_as` is the field that it was imported as, if any.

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
