"""Choosing all the columns of a log together, by their headers, their values and how they relate."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import chain

from fleetready.domain.kinds import LOG
from fleetready.domain.kinds.fleet import LENGTH_FIELDS
from fleetready.importing.recognition.evidence.clues import SLIGHT, header_points
from fleetready.importing.recognition.evidence.doubts import ColumnDoubt, FieldHeaders, offer
from fleetready.importing.recognition.evidence.profiles import MOST, Profile, profile_columns
from fleetready.importing.recognition.evidence.relations import repeats_start, share_determined
from fleetready.importing.recognition.evidence.time_choices import TimeColumns
from fleetready.importing.recognition.log.dates import DATE_PARTS, date_in_parts, joined_dates
from fleetready.importing.recognition.log.details import choose_details, choose_model
from fleetready.importing.recognition.log.durations import doubt_of_overflow
from fleetready.importing.recognition.log.farms import choose_farm
from fleetready.importing.recognition.log.kinds_of_work import (
    choose_kind,
    choose_status,
    names_planned_or_outside,
    sets_failures_apart,
)
from fleetready.importing.recognition.log.look_alikes import look_alikes
from fleetready.importing.recognition.log.machines import choose_machine
from fleetready.importing.recognition.log.shapes import is_shift_report, meter_of_readings
from fleetready.importing.recognition.log.times import choose_times
from fleetready.importing.table import REASON_HEADER, Table

# A column headed by one of these field names is taken as that field. The others need a closer look: "start"
# may hold dates or times of day, and "machine" may need a second column.
_TAKEN_BY_NAME = {item.name for item in LOG.fields if item.type not in ("date", "time")} - {"machine", "kind"}


_TIMES = ("start", "start_time", *LENGTH_FIELDS)


@dataclass
class LogGuess:
    """The likeliest column for each field of a log, and the questions that remain for the user.

    With `other_words`, a word in the kind-of-work column that the built-in word lists lack means a failure.
    `all_rows` is the kind of work where no column gives it. A log that `is_rota` lists every machine on every
    shift, so a row with no downtime is not a stop. `status_header` names the column of job statuses, such as
    "closed". `passed_over` has the field, such as the duration, that an unused column seems to hold, by
    header.
    """

    columns: FieldHeaders
    doubts: list[ColumnDoubt] = field(default_factory=list)
    other_words: bool = False
    all_rows: str | None = None
    is_rota: bool = False
    status_header: str | None = None
    passed_over: dict[str, str] = field(default_factory=dict)


def guess_log_columns(
    table: Table, chosen: FieldHeaders, constants: Collection[str] = (), answered: Collection[str] = ()
) -> LogGuess:
    """Guess which column of a log holds each field, such as the start, keeping those `chosen` by the user.

    A field chosen with no headers stays unmapped. `constants` are the fields given one value for all rows,
    and `answered` are the cell values, such as "PM", whose kind of work the user has given.
    """
    reader = _Reader(table, chosen)
    reader.take_own_names()
    reader.find_times()
    reader.find_machine_and_farm("machine" in constants)
    reader.find_kinds_and_details(answered)
    reader.find_shape()
    reader.find_look_alikes()
    columns = reader.columns
    return replace(
        reader.guess, columns={item.name: columns[item.name] for item in LOG.fields if item.name in columns}
    )


class _Reader:
    """Assigns a log's columns to fields in stages, each choosing among the columns that are still unused."""

    def __init__(self, table: Table, chosen: FieldHeaders) -> None:
        self.profiles = {column.header: column for column in profile_columns(table)}
        self.dropped = table.dropped
        self.chosen, self.columns = chosen, dict(chosen)
        self.guess = LogGuess(self.columns)
        self.times: TimeColumns | None = None

    @property
    def free(self) -> list[Profile]:
        taken = {REASON_HEADER, *self.dropped, *chain(*self.columns.values())}
        return [column for header, column in self.profiles.items() if header not in taken]

    def all_of(self, name: str) -> list[Profile]:
        return [self.profiles[header] for header in self.columns.get(name, ())]

    def of(self, name: str) -> Profile | None:
        return next(iter(self.all_of(name)), None)

    def take(self, found: FieldHeaders, *doubts: ColumnDoubt | None) -> None:
        self.columns |= {name: headers for name, headers in found.items() if name not in self.columns}
        self.guess.doubts += filter(None, doubts)

    def take_own_names(self) -> None:
        if {"machine", "start"} <= set(self.profiles):  # as the template and the export write them
            self.take(
                {column.header: (column.header,) for column in self.free if column.header in _TAKEN_BY_NAME}
            )

    def find_times(self) -> None:
        if parts := date_in_parts(self.free):
            self.take({"start": parts})
        settled = {name: self.of(name) for name in _TIMES if name in self.columns}
        if len(self.all_of("start")) == len(DATE_PARTS):
            settled["start"] = joined_dates(self.all_of("start"))
        found, doubts, self.times = choose_times(self.free, settled)
        self.take(found, *doubts)

    def find_machine_and_farm(self, has_a_name_for_all: bool) -> None:
        if "machine" not in self.columns:
            found, doubt = choose_machine(self.free, self.times.starts if self.times else None)
            if not (doubt and has_a_name_for_all):
                self.take(found)
                self.guess.doubts[:0] = [doubt] if doubt else []
        if "farm" not in self.columns:
            self.take(*choose_farm(self.free, self.all_of("machine")))

    def find_kinds_and_details(self, answered: Collection[str]) -> None:
        has_length = any(map(self.of, LENGTH_FIELDS))
        is_timed = self.times is not None and bool(self.times.start_time or self.times.start.has_times)
        if "kind" not in self.columns:
            kind, self.guess.other_words = choose_kind(
                self.free, answered, self.all_of("machine"), is_timed and not has_length
            )
            self.take({"kind": (kind.header,)} if kind else {})
        status = self.of("still_down") or choose_status(self.free)
        self.guess.status_header = status.header if status else None
        if has_length and status:
            self.take({"still_down": (status.header,)})
        self.take(choose_details(self.columns, self.free, self.of("machine"), self.times))
        if machine := self.all_of("machine"):  # a type may also be the first part of the machine's name
            self.take(choose_model([*self.free, *machine[:-1]], machine))
        if self.guess.other_words:
            self.take({"cause": self.columns["kind"]})

    def find_shape(self) -> None:
        machine, durations, guess = self.of("machine"), self.of("downtime_hours"), self.guess
        if not (machine and self.times):
            return
        if durations:
            guess.is_rota = not self.of("failure_count") and is_shift_report(machine, self.times, durations)
            if "downtime_hours" not in self.chosen and (
                doubt := doubt_of_overflow(machine, self.times, durations)
            ):
                guess.doubts = [*(other for other in guess.doubts if other.field != doubt.field), doubt]
        fields = [name for name, headers in self.columns.items() if headers]
        if meter := meter_of_readings(fields, machine, self.times, [*self.all_of("meter"), *self.free]):
            self.take({"meter": (meter.header,)})
            guess.all_rows = "reading"

    def find_look_alikes(self) -> None:
        """Note a log's unused columns that seem to hold a field, such as the duration, to warn the user.

        Also ask the user if such a column plainly names planned work or could be the log's only duration.
        """
        found = look_alikes(self.columns, self.chosen, self.all_of("machine"), self.free)
        unused = [
            column
            for column in self.free
            if column.header in found and not (self.times and repeats_start(column, self.times.starts))
        ]
        found = {header: name for header, name in found.items() if self.profiles[header] in unused}
        if mixed := [
            column
            for column in unused
            if found.get(column.header) == "kind" and names_planned_or_outside(column)
        ]:
            self.take({}, offer("kind", [mixed[0], None]))
        durations = [
            column
            for column in unused
            if found.get(column.header) == "downtime_hours"
            and (header_points("downtime_hours", column.header) > SLIGHT or self._is_own_mttr(column))
        ]
        if durations and not self.of("downtime_hours") and self.guess.all_rows is None:
            guesses = [*filter(self._is_own_mttr, durations), None, *durations]
            self.take({}, offer("downtime_hours", guesses))
        if "kind" not in self.columns and (cause := self.of("cause")) and sets_failures_apart(cause):
            found[cause.header] = "kind"
        self.guess.passed_over = found

    def _is_own_mttr(self, column: Profile) -> bool:
        """Whether a "mean time to repair" column varies for one machine, so is really each repair's time."""
        return "mean_repair" in column.concepts and share_determined(self.all_of("machine"), column) < MOST
