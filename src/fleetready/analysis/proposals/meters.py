"""Proposals about meters: that some count distance and not hours, and why a reading went down."""

import re

import numpy as np

from fleetready.analysis.proposals.proposal import Proposal
from fleetready.analysis.study import Study
from fleetready.analysis.timeline.meters import FALL_ANSWERS, Readings
from fleetready.domain.data.findings import Finding
from fleetready.domain.units.time import DAY, to_moments

_MILES, _DISTANCE = "mile|milla|milha", "km|км|kilom|quilom|пробег|odomet|odómet|hodom|одометр"
_MOSTLY = 0.5


def propose_odometers(study: Study) -> Proposal | None:
    """Propose that some hour meters count distance, if they rise faster than time or their header says so."""
    data, stops = study.data, study.settled.whole_stops
    read, size = Readings.of(stops), len(data.machines)
    is_open = data.machines.meter_unit.isna().to_numpy() & (np.bincount(read.machine, minlength=size) > 0)
    rises, too_fast = (np.bincount(read.machine, each, size) for each in (read.rise > 0, read.outruns_clock))
    headers = [
        header for header in data.meter_headers if re.search(f"{_MILES}|{_DISTANCE}", header, re.IGNORECASE)
    ]
    names_no_unit = np.bincount(data.log.machine, data.log.meter_unit >= 0, size) == 0
    outruns = is_open & (too_fast > _MOSTLY * rises) & (too_fast > 1)
    # Where most meters of a fleet outrun the clock, its slower vehicles have odometers too.
    is_all = (headers and len(headers) == len(data.meter_headers)) or outruns.sum() > _MOSTLY * (
        is_open & (rises > 1)
    ).sum()
    machines = data.machines[outruns | (is_open & names_no_unit & bool(is_all))][["farm", "machine"]]
    if machines.empty:
        return None
    unit = "miles" if re.search(_MILES, " ".join(headers), re.IGNORECASE) else "km"
    evidence = (
        Finding("outrun_clock", machines=int(outruns.sum()))
        if outruns.any()
        else Finding("distance_header", header=headers[0])
    )
    rows = {"odometers": machines.assign(meter_unit=unit).to_dict("records")}
    return Proposal("odometers", Finding("odometers", machines=machines, unit=unit), evidence, rows=rows)


def propose_meter_falls(study: Study) -> Proposal | None:
    """Propose the likeliest reason for each meter reading that went down: roll-over, new meter or typo.

    It is judged by how much the machine usually runs. Readings that the user has explained are skipped.
    """
    read = Readings.of(study.settled.whole_stops)
    if not (falls := read.is_unexplained_fall).any():
        return None
    stays_low = np.roll(read.is_first | (read.rise + np.roll(read.rise, 1) < 0), -1)
    fits = [stays_low & (run <= read.likely_most) for run in (read.rolls_over_at + read.rise, read.shown)]
    found = study.timeline.names(read.machine[falls]).assign(
        day=to_moments(read.moment[falls] // DAY * DAY),
        answer=np.select(fits, FALL_ANSWERS[:2], FALL_ANSWERS[2])[falls],
        before=(read.shown - read.rise)[falls],
        after=read.shown[falls],
        highest=read.rolls_over_at[falls] - 1,
    )
    key = ["farm", "machine", "day"]
    found = found.drop_duplicates(key).merge(study.data.tables["meter_falls"][key], how="left_anti")
    if found.empty:
        return None
    rows = {"meter_falls": found[[*key, "answer"]].to_dict("records")}
    return Proposal("meter-falls", Finding("meter_falls", falls=found), Finding("by_usual_pace"), rows=rows)
