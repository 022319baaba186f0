"""Sentences on repair times: which are longer than the target allows, and how much of them is waiting."""

from typing import Any

import numpy as np
import pandas as pd

from fleetready.analysis.availability.repair_times import waiting_share
from fleetready.analysis.proposals.waiting import proposals_affecting_availability, supposing
from fleetready.analysis.study import Study
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import UNSPECIFIED
from fleetready.domain.text.phrases import chance, fixed, hours, moment, paragraph
from fleetready.reporting.text.fleet.fleet_sentences import each_target
from fleetready.reporting.text.titles import part_on_machine


def slow_repairs(study: Study) -> Text:
    flags, target = study.flags, each_target(study)
    flagged = flags[flags.flagged]
    if flags.empty:
        return Message("No repair of known length falls in this period, so none can be judged.")
    if flagged.empty:
        return _all_clear(study)
    return paragraph(
        Plural(
            "On {flagged} of {count} machine, repairs take longer than the {target} target allows, by "
            "{excess_hours} in all.",
            "On {flagged} of {count} machines, repairs take longer than the {target} target allows, by "
            "{excess_hours} in all.",
            len(flags),
            flagged=fixed(len(flagged)),
            target=target,
            excess_hours=hours(flagged.excess_hours.sum()),
        )
        if (flags.component == UNSPECIFIED).all()
        else Plural(
            "In {flagged} of {count} case, a machine's component takes longer to repair than the "
            "{target} target allows, by {excess_hours} in all.",
            "In {flagged} of {count} cases, a machine's component takes longer to repair than the "
            "{target} target allows, by {excess_hours} in all.",
            len(flags),
            flagged=fixed(len(flagged)),
            target=target,
            excess_hours=hours(flagged.excess_hours.sum()),
        ),
        Plural(
            "{count} of those repairs is still open, and counts with its hours so far.",
            "{count} of those repairs are still open, and count with their hours so far.",
            flagged.still_open.sum(),
        )
        if flagged.still_open.any()
        else None,
    )


def _all_clear(study: Study) -> Text:
    """Return a sentence that mean repair times fit the availability target, hedged if the log cannot tell."""
    totals, target = study.totals, each_target(study)
    if 2 * totals.unknown_length > totals.failures:
        return Plural(
            "The length of {unknown} of {count} failure is unknown, so repair times cannot be judged.",
            "The lengths of {unknown} of {count} failures are unknown, so repair times cannot be judged.",
            totals.failures,
            unknown=fixed(totals.unknown_length),
        )
    waiting = proposals_affecting_availability(study) if study.is_observed else []
    if waiting and supposing(study, waiting).flags.flagged.any():
        return Message(
            "No repair is too slow for the target of {target} as the log stands, but some are with what "
            "the log itself suggests.",
            target=target,
        )
    if totals.unknown_length or study.open_repairs:
        return Message(
            "As far as their lengths are known, the repairs fit the time that a target of {target} allows.",
            target=target,
        )
    if (study.flags.component == UNSPECIFIED).all():
        return Message(
            "Every machine is repaired within the time that a target of {target} allows.", target=target
        )
    return Message(
        "Every component is repaired within the time that a target of {target} allows.", target=target
    )


def waiting(flags: pd.DataFrame) -> Text | None:
    share = waiting_share(flags)
    if np.isnan(share):
        return None
    wait, work = chance(share), chance(1 - share)
    if flags.hands_on_hours.isna().any():
        return Message(
            "Where the split is known, waiting takes {wait} of repair time, and the work itself {work}.",
            wait=wait,
            work=work,
        )
    return Message("Waiting takes {wait} of repair time, and the work itself {work}.", wait=wait, work=work)


def down_since(stop: Any) -> Text:
    part, start = part_on_machine(stop), moment(stop.start)
    return (
        Message(
            "{part}: down since {start}, {down_hours}.",
            part=part,
            start=start,
            down_hours=hours(stop.down_hours),
        )
        if stop.down_hours >= 1
        else Message("{part}: down since {start}.", part=part, start=start)
    )
