"""The records that weaken the figures."""

from dataclasses import dataclass

import numpy as np

from fleetready.analysis.timeline.meters import OUTRUNS_CLOCK, Readings
from fleetready.analysis.timeline.timeline import Observation
from fleetready.domain.records import Ints

_ALWAYS_LONG_HOURS = 60 * 24
_NEVER_LONG_HOURS = 7 * 24
_TIMES_THE_MEDIAN = 50


@dataclass(frozen=True)
class Finding:
    """One kind of doubtful record: what it is, what the figures do about it, and the records' ids."""

    title: str
    effect: str
    ids: Ints


def find_doubts(seen: Observation) -> list[Finding]:
    log = seen.log
    raw = seen.data.log
    has_no_end = np.isin(log.id, raw.id[np.isnan(raw.end)])
    is_unknown = seen.is_failure & ~seen.has_length
    hours = seen.whole_hours(seen.is_repair)
    usual = np.median(hours) if len(hours) else 0
    long = np.clip(_TIMES_THE_MEDIAN * usual, _NEVER_LONG_HOURS, _ALWAYS_LONG_HOURS)
    is_long = seen.is_repair.copy()
    is_long[seen.is_repair] = hours > long
    unknown_effect = "They count as failures but add no downtime, so availability is at most what is shown."
    kinds = {
        "Never closed": (
            is_unknown & has_no_end & log.may_be_open,
            f"The machine ran again, but no end was written. {unknown_effect}",
        ),
        "No end or duration in the log": (is_unknown & has_no_end & ~log.may_be_open, unknown_effect),
        "Zero length": (is_unknown & ~has_no_end, f"They end the moment they start. {unknown_effect}"),
        "Improbably long": (
            is_long,
            f"They last over {long / 24:.0f} days and count in full. Look for a mistyped date, or a "
            "repair left open.",
        ),
        "End and duration disagree": (
            np.isin(log.id, seen.data.disagreements),
            "The timestamps are used; with bare dates, the duration is.",
        ),
        "Cells that could not be read": (
            np.isin(log.id, seen.data.with_unread_cells),
            "The records count without those cells, whose text is kept. One whose end could not be read is "
            "of unknown length, and one whose time of day could not be read has a bare date.",
        ),
        "Outside required time": (
            log.failure & ~seen.starts_inside & (seen.ends == seen.starts),
            "They fall outside the seasons or the machine's years in service, and do not count "
            "towards availability.",
        ),
    }
    findings = [Finding(title, effect, log.id[rows]) for title, (rows, effect) in kinds.items()]
    readings = Readings.of(log)
    findings += [
        Finding(
            "Meter mistyped",
            "The readings before and after agree with each other but not with this one, which is set aside.",
            seen.history.meter_slips[np.isin(seen.history.meter_slips, log.id)],
        ),
        Finding(
            "Meter goes back",
            "Each is taken as a new meter that started from zero, where that is possible.",
            log.id[readings.rows[readings.rise < 0]],
        ),
        Finding("Meter outruns the clock", OUTRUNS_CLOCK, log.id[readings.rows[readings.outruns_clock]]),
    ]
    return [finding for finding in findings if len(finding.ids)]
