"""A column of an uploaded log or register, as the comparisons get it."""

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
    """`read_as` is the field that the column fills, if any.

    For each id in `records`, `codes` has the place of its cell in `values`. A register's column has none of
    these, since its cells are in the table `register_cells`, and nor has one that was not read.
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
