"""Detecting tables whose rows are not all stops: a report of every shift, or a list of meter readings."""

from collections.abc import Collection

from fleetready.importing.recognition.evidence.clues import OWN_NAME, header_points
from fleetready.importing.recognition.evidence.profiles import HALF, MOST, Profile
from fleetready.importing.recognition.evidence.relations import (
    share_determined,
    share_of_days_listed,
    share_rising,
)
from fleetready.importing.recognition.evidence.time_choices import TimeColumns
from fleetready.importing.recognition.log.details import RISING

_DAYS_FOR_A_ROTA = 7
_FULL_ROTA = 0.6  # the share of all machines and days that have a row
_MOSTLY_IDLE = 0.25  # the share of rows with no downtime


def is_shift_report(machine: Profile, times: TimeColumns, durations: Profile) -> bool:
    """Whether a log is a shift report, with a row for most machines and days, many with no downtime."""
    if times.end or times.end_time or header_points("downtime_hours", durations.header) >= OWN_NAME:
        return False
    idle = sum(not number for number in durations.numbers) / len(machine.cells)
    days = len({start.date() for start in times.starts if start})
    listed = share_of_days_listed(machine, times.starts)
    is_a_full_table = (
        listed == 1 and machine.distinct > 1 and days > 2 and idle > HALF
    )  # such as a monthly table
    return is_a_full_table or (idle > _MOSTLY_IDLE and days >= _DAYS_FOR_A_ROTA and listed > _FULL_ROTA)


def meter_of_readings(
    fields: Collection[str], machine: Profile, times: TimeColumns, others: list[Profile]
) -> Profile | None:
    """Return the meter's column if a table is only a list of machines' dated meter readings, or else None.

    `fields` are the meanings, such as "start", that already have a column. `others` are the columns with no
    meaning yet, and the meter's column if it is known.
    """
    is_plain = times.start.concepts <= {"date", "time", "meter"}
    if not is_plain or set(fields) - {"farm", "machine", "start", "start_time", "meter", "meter_unit"}:
        return None
    meters = (
        column
        for column in others
        if column.concepts & {"time_unit", "operating", "meter", "distance"}
        and column.number_share > MOST
        and ("meter" in column.concepts or (share_rising(machine, times.starts, column) or 0) > RISING)
    )
    meter = next(meters, None)
    describe_machines = all(
        column is meter
        or (
            share_determined([machine], column) == 1
            and column.distinct <= machine.distinct
            and not column.concepts & {"text", "cause", "failure", "remedy"}
        )
        for column in others
    )
    return meter if describe_machines else None
