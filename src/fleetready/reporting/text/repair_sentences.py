"""What the repair times say, in plain words."""

from typing import Any

import numpy as np

from fleetready.analysis.availability.repair_times import waiting_share
from fleetready.analysis.study import Study
from fleetready.domain.messages import Message, Plural, Text
from fleetready.domain.phrases import chance, fixed, hours, moment, paragraph, round_percent
from fleetready.reporting.text.titles import part_on_machine


def slow_repairs(study: Study) -> Text:
    flags, target = study.flags, round_percent(study.target)
    flagged = flags[flags.flagged]
    if flags.empty:
        return Message("No repair of known length falls in this period, so none can be judged.")
    if flagged.empty:
        return Message(
            "Every component is repaired within the time that a target of {target} allows.", target=target
        )
    return paragraph(
        Plural(
            "In {flagged} of {count} case, a machine's component takes longer to repair than the "
            "{target} target allows, by {excess_hours} in all.",
            "In {flagged} of {count} cases, a machine's component takes longer to repair than the "
            "{target} target allows, by {excess_hours} in all.",
            len(flags),
            flagged=fixed(len(flagged)),
            target=target,
            excess_hours=hours(flagged.excess_hours.sum()),
        ),
        waiting(study),
    )


def waiting(study: Study) -> Text | None:
    share = waiting_share(study.flags)
    if np.isnan(share):
        return None
    wait, work = chance(share), chance(1 - share)
    if study.flags.hands_on_hours.isna().any():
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


def flag_advice(flag: Any) -> Text:
    mean, allowed, excess = map(hours, (flag.mean_repair_hours, flag.allowed_hours, flag.excess_hours))
    said: list[Text] = [
        Plural(
            "{count} repair took {mean}, against {allowed} allowed: {excess} over.",
            "{count} repairs took {mean} on average, against {allowed} allowed: {excess} over.",
            flag.repairs,
            mean=mean,
            allowed=allowed,
            excess=excess,
        )
    ]
    if flag.waiting_hours > flag.hands_on_hours:
        said.append(
            Message("Waiting takes {waiting_hours} of that.", waiting_hours=hours(flag.waiting_hours))
        )
    if flag.work_too_slow:
        said.append(
            Message(
                "The work alone ({hands_on_hours}) is too slow, so a spare is not enough.",
                hands_on_hours=hours(flag.hands_on_hours),
            )
        )
    elif not np.isnan(flag.hands_on_hours):
        said.append(Message("The work itself fits, so cut the wait."))
    if flag.needed_life_hours > 0:
        said.append(
            Message(
                "The part would have to last {needed_life_hours}.",
                needed_life_hours=hours(flag.needed_life_hours),
            )
        )
    return paragraph(*said)
