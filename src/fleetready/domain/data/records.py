"""The log's records as NumPy columns: as they were logged, and as stops whose ends have been decided."""

from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fleetready.domain.arrays import Bools, Floats, Ints


def unused_column(value: Any, size: int) -> NDArray[Any]:
    """Return a read-only array that repeats `value` `size` times, for a field that the log does not use.

    It takes no memory. Real columns would add a quarter to a command's memory at ten million records.
    """
    return np.broadcast_to(value, size)


def is_unused(column: NDArray[Any]) -> bool:
    return column.strides == (0,)


@dataclass(frozen=True)
class RecordColumns:
    """Log records as NumPy columns, sorted by machine and start. Times are seconds; NaN is "not given".

    `machine`, `component`, `position` and `cause` are indices into the lists of `FleetData`. A record that is
    not a `failure` is planned work, or else an `outside` stop such as a power cut. `is_from_text` marks the
    records whose component was found in their `text`, which is an index into `FleetData.texts`.

    `meter_unit` is an index into `UNITS`, or -1 where the record names none. Where a meter fell and the user
    has said why, `meter_carry` is what the machine ran since the previous reading.
    """

    id: Ints
    machine: Ints
    component: Ints
    position: Ints
    cause: Ints
    text: Ints
    is_from_text: Bools
    failure: Bools
    outside: Bools
    replaced: Bools
    start: Floats
    start_is_date: Bools
    work_start: Floats
    hands_on_hours: Floats
    meter: Floats
    meter_unit: Ints
    meter_carry: Floats
    cost: Floats

    def __len__(self) -> int:
        return len(self.id)

    @property
    def kinds(self) -> NDArray[np.str_]:
        """Each record's kind as text: "failure", "outside" or "planned"."""
        return np.select([self.failure, self.outside], ["failure", "outside"], "planned")

    def take(self, rows: Bools | Ints | slice) -> Self:
        """Return only the records at `rows`. A slice, or a mask that keeps every record, copies nothing."""
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        if isinstance(rows, slice):
            return type(self)(**{name: column[rows] for name, column in columns.items()})
        if rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)
        return type(self)(
            **{
                name: unused_column(column[:1], len(rows)) if is_unused(column) else column[rows]
                for name, column in columns.items()
            }
        )


class KindBy(IntEnum):
    """What decided a stored record's kind (failure, planned work or outside stop)."""

    OWNER = 0  # the owner's correction or meaning for a cell value, or a release that did not note the reason
    WORDS = 1  # the built-in word lists, applied to the column for the kind of work
    NOTHING = 2  # it is a failure only because nothing said otherwise
    TEXT = 3  # nothing yet; the owner wants the kind to be taken from the record's text


@dataclass(frozen=True)
class LoggedRecords(RecordColumns):
    """The stored records as NumPy columns, one for each row of the log, before any are joined or split.

    `logged_end` is NaN where the row has neither an end nor a duration. Whether that machine is still down is
    not decided yet: `may_be_open` only says that nothing in the row rules it out. A row `is_tally` if it has
    a number of failures or a shift, so that its hours add to those of the day's other such rows. `kind_by`
    says what decided the kind of work, and `kind_word` is the word for it, as an index into
    `FleetData.kind_words`. Records from files with the same headers share a `source`, and so do all that came
    from no file.
    """

    logged_end: Floats
    may_be_open: Bools
    kind_by: Ints
    kind_word: Ints
    end_is_date: Bools
    has_duration: Bools
    ends_by_duration: Bools
    failure_count: Ints
    is_tally: Bools
    source: Ints


class Ending(IntEnum):
    """Whether a stop has a known end or is still going on (`OPEN`), or else why its length is unknown."""

    KNOWN = 0
    OPEN = 1
    NEVER_CLOSED = 2
    NOT_LOGGED = 3
    ZERO_LENGTH = 4


@dataclass(frozen=True)
class Stops(RecordColumns):
    """The times that machines stood still, for a repair, planned work or an outside cause.

    Rows that continue one another are joined, and a row for several failures is that many stops. A date with
    no time begins when that day's work does. A mistyped meter reading is dropped and marked in
    `had_meter_slip`. `ending` is an `Ending`. To suit arithmetic, `end` is infinity for an open repair, and
    NaN for a stop of unknown length. Where one repair was written as several rows, one of them counts as the
    failure, and the others have its id under `sequel_of`; elsewhere that is 0.
    """

    end: Floats
    ending: Ints
    had_meter_slip: Bools
    sequel_of: Ints

    @property
    def is_open(self) -> Bools:
        return self.ending == Ending.OPEN

    @property
    def has_length(self) -> Bools:
        return self.ending <= Ending.OPEN
