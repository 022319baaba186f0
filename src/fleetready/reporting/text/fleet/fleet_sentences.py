"""Sentences on the fleet's availability: how it compares with the target, and how it changed."""

import numpy as np
import pandas as pd

from fleetready.analysis.availability import farms
from fleetready.analysis.availability.over_time import worst_month
from fleetready.analysis.proposals.waiting import turned_verdict
from fleetready.analysis.study import Study
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import UNSPECIFIED, farm_name, machine_name
from fleetready.domain.text.phrases import (
    capitalised,
    day,
    fixed,
    hours,
    labelled,
    listing,
    month,
    paragraph,
    percent,
    round_percent,
)
from fleetready.domain.units.time import to_day
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.titles import availability_text, machine_names

_MOST_MONTHS = 12


def why_no_availability(study: Study) -> Text:
    reasons = study.machines.note[study.machines.up_hours.notna()]
    return tell(reasons.iloc[0]) if len(reasons) else Message("There are no records in this period.")


def readiness(study: Study) -> Text:
    totals = study.totals
    if np.isnan(totals.availability):
        return paragraph(
            Plural(
                "{count} failure among {machines}.",
                "{count} failures among {machines}.",
                totals.failures,
                machines=Plural("{count} machine", "{count} machines", totals.machines),
            ),
            why_no_availability(study),
        )
    if other := turned_verdict(study):
        return paragraph(
            Message(
                "Availability is {figure} as the log stands, but {other} with what the log itself suggests, "
                "against a target of {target}.",
                figure=availability_text(totals.availability, totals.at_most),
                other=availability_text(other.totals.availability, other.totals.at_most),
                target=round_percent(study.target),
            ),
            _would_fall_short(other),
        )
    machines = study.machines
    below, rated = (
        study.count(rows) for rows in (machines.availability < machines.target, machines.availability.notna())
    )
    each = (
        Plural(
            "{below} of {count} machine fell short.",
            "{below} of {count} machines fell short.",
            rated,
            below=fixed(below),
        )
        if below
        else Message("No machine is known to have fallen short.")
        if totals.unknown_length
        else Message("No machine fell short.")
    )
    return paragraph(_against_target(study), each, mixed_targets(study))


def worst_month_note(study: Study) -> Text | None:
    """Return a sentence on the worst month, if it missed an availability target that the whole period met.

    Only for a selected season, or a fleet that irrigates.
    """
    if not (study.is_observed and (study.selection.season or study.data.irrigates)):
        return None
    worst = worst_month(study.months, study.totals.availability, study.target)
    if worst is None:
        return None
    return Message(
        "The worst month missed the target: {month}, with {availability}.",
        month=month(pd.Timestamp(worst.month)),
        availability=percent(worst.availability),
    )


def month_by_month(study: Study) -> Text | None:
    months = study.months.dropna(subset="availability")
    said = (
        labelled(capitalised(month(pd.Timestamp(row.month))), percent(row.availability))
        for row in months.itertuples()
    )
    return paragraph(*said, separator=" · ") if 1 < len(months) <= _MOST_MONTHS else None


def each_type(study: Study) -> Text | None:
    """Return a sentence with the availability of each type of machine, if the fleet has several types."""
    if not study.is_observed:
        return None
    rated = study.machines.dropna(subset="availability")
    types = study.data.machines.type.reindex(rated.index)
    totals = [(name, farms.totals(rated[types == name])) for name in types.value_counts().index]
    if types.isna().any():
        totals.append((Message("Other"), farms.totals(rated[types.isna()])))
    said = (labelled(name, availability_text(own.availability, own.at_most)) for name, own in totals)
    return (
        Message("By type: {figures}.", figures=paragraph(*said, separator="; ")) if len(totals) > 1 else None
    )


def _would_fall_short(study: Study) -> Text:
    short = study.machines[study.machines.availability < study.machines.target].sort_values("availability")
    if short.empty:
        return Message("No machine would then fall short.")
    return Message("{machines} would then fall short.", machines=listing(machine_names(short), 3))


def _against_target(study: Study) -> Text:
    totals, target = study.totals, round_percent(study.target)
    who = farm_name(study.selection.farm) if study.selection.farm else Message("The fleet")
    if model := study.selection.model:
        who = Message("{who} ({model} only)", who=who, model=model)
    is_below = totals.availability < study.target
    if not study.is_observed and is_below:
        said = Message("{who} has an availability index of {figure}, below the target of {target}.")
    elif not study.is_observed:
        said = Message("{who} has an availability index of {figure}, which meets the target of {target}.")
    elif is_below:
        said = Message("{who} was available {figure} of the time, below the target of {target}.")
    elif totals.at_most:
        said = Message("{who} was available {figure} of the time, which would meet the target of {target}.")
    else:
        said = Message("{who} was available {figure} of the time, which meets the target of {target}.")
    return said.filled(who=who, figure=availability_text(totals.availability, totals.at_most), target=target)


def _figure_in_period(study: Study) -> Text:
    figure, period = availability_text(study.totals.availability, study.totals.at_most), study.scope.period
    if study.selection.season:
        return Message("{figure} in season {season}", figure=figure, season=study.selection.season)
    return Message(
        "{figure} from {first} to {last}",
        figure=figure,
        first=day(to_day(period.start)),
        last=day(to_day(period.end - 1)),
    )


def change(study: Study) -> Text | None:
    """Return a sentence that compares availability with the period before, if there is one."""
    if not study.comparison:
        return None
    new, old = (each.totals for each in study.comparison)
    if np.isnan(new.availability + old.availability):
        return None
    now, before = map(_figure_in_period, study.comparison)
    if not new.differs_from(old):
        return Message(
            "Availability was {now}, against {before}: a difference within the noise.", now=now, before=before
        )
    if (new if new.availability > old.availability else old).at_most:
        return Message("Availability was {now}, against {before}.", now=now, before=before)
    if new.availability > old.availability:
        return Message(
            "Availability rose by more than chance would explain: {now}, against {before}.",
            now=now,
            before=before,
        )
    return Message(
        "Availability fell by more than chance would explain: {now}, against {before}.",
        now=now,
        before=before,
    )


def each_target(study: Study) -> Text:
    """Return the machines' availability target as text, or the range of their targets if they differ."""
    targets = study.machines.target
    if targets.nunique() <= 1:
        return round_percent(study.target)
    return Message(
        "{lowest} to {highest}", lowest=round_percent(targets.min()), highest=round_percent(targets.max())
    )


def mixed_targets(study: Study) -> Text | None:
    targets = study.machines.target
    if targets.nunique() <= 1:
        return None
    return Message(
        "Each machine is judged by its own target, from {lowest} to {highest}; together these make {blend}.",
        lowest=round_percent(targets.min()),
        highest=round_percent(targets.max()),
        blend=round_percent(study.target),
    )


def worst_machine(study: Study) -> Text:
    machines = study.machines
    if machines.availability.isna().all():
        most = machines.loc[machines.failures.idxmax()]
        return paragraph(
            Plural(
                "{machine} failed most often: {count} time.",
                "{machine} failed most often: {count} times.",
                most.failures,
                machine=machine_name(most.farm, most.machine),
            ),
            _within_noise(machines, most.name),
        )
    worst = machines.loc[machines.availability.idxmin()]
    if worst.down_hours == 0:
        return Message("No machine lost any time to failures.")
    machine, lost = machine_name(worst.farm, worst.machine), hours(worst.down_hours)
    figure = (
        Message("at most {availability}", availability=percent(worst.availability))
        if worst.at_most
        else Message("at {availability}", availability=percent(worst.availability))
    )
    own = study.flags[study.flags.machine_index == worst.name]
    largest = own[(own.down_hours == own.down_hours.max()) & (own.component != UNSPECIFIED)].head(1)
    return paragraph(
        Message(
            "{machine} is the least available, {figure}, with {lost} down.",
            machine=machine,
            figure=figure,
            lost=lost,
        ),
        *(
            Message(
                "{component} took {down_hours} of that.",
                component=part.component,
                down_hours=hours(part.down_hours),
            )
            for part in largest.itertuples()
        ),
        Message("A repair on it is still open.") if own.still_open.any() else None,
        _within_noise(machines, worst.name),
    )


def _within_noise(machines: pd.DataFrame, worst: int) -> Text | None:
    others = farms.totals(machines.drop(index=worst))
    if not others.machines or farms.totals(machines.loc[[worst]]).is_worse_than(others, others.machines):
        return None
    return Message("Chance alone could explain why this machine did worse than the others.")


def period_title(study: Study) -> Text:
    if not study.is_observed:
        return Message("The table's whole period")
    period, selection = study.scope.period, study.selection
    if np.isnan(period.start):
        asked = [day(limit) for limit in (selection.first_day, selection.last_day) if limit]
        if selection.season:
            return Message("Season {season}", season=selection.season)
        return (
            Message("{first} to {last}", first=asked[0], last=asked[1])
            if len(asked) == 2
            else next(iter(asked), Message("No records"))
        )
    first, last = day(to_day(period.start)), day(to_day(period.end - 1))
    if selection.season:
        return Message("Season {season}, {first} to {last}", season=selection.season, first=first, last=last)
    return (
        Message("{first} to {last}, seasons only", first=first, last=last)
        if period.has_seasons
        else Message("{first} to {last}", first=first, last=last)
    )
