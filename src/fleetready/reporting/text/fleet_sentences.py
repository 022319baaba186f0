"""What the figures of availability and repair time say, in plain words."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from fleetready.analysis.availability.farms import UNREGISTERED, Totals, means_disagree
from fleetready.analysis.availability.repair_times import waiting_share
from fleetready.analysis.study import Study
from fleetready.domain.names import UNSPECIFIED, farm_name, machine_name
from fleetready.domain.records import to_day
from fleetready.domain.wording import chance, count, day, hours, listing, on_average, percent, round_percent

_IDLE_DAYS = 100
METHOD_TITLES = {"observed": "Observed from the log", "component-table": "From the component table"}
TABLE_INDEX = (
    "From a component table, availability is an index for comparing machines that were watched equally long, "
    "not a share of time."
)


@dataclass(frozen=True)
class Figure:
    """A headline figure in words; `column` and `value` are the same for a workbook."""

    label: str
    figure: str
    detail: str = ""
    verdict: Literal["good", "bad", ""] = ""
    column: str = ""
    value: float | None = None


def headline_figures(study: Study) -> list[Figure]:
    totals = study.totals
    title = ("Availability" if study.is_observed else "Availability index") + (
        ", at most" if totals.at_most else ""
    )
    likely = f"; likely {percent(totals.low)} to {percent(totals.high)}" if totals.low >= 0 else ""
    verdict: Literal["good", "bad"] = "bad" if totals.availability < study.target else "good"
    machines = f"among {count(totals.machines, 'machine')}"
    figures = [
        Figure(
            title,
            percent(totals.availability),
            f"Target {round_percent(study.target)}{likely}",
            verdict,
            "availability",
            totals.availability,
        ),
        Figure("Hours lost", hours(totals.down_hours), "to failures", "", "down_hours", totals.down_hours),
        Figure("Failures", f"{totals.failures:,}", machines, "", "failures", totals.failures),
        Figure(
            "Between failures",
            hours(totals.mtbf_hours),
            "MTBF, on one machine",
            "",
            "mtbf_hours",
            totals.mtbf_hours if study.is_observed else np.nan,
        ),
        Figure(
            "Mean repair", hours(totals.mttr_hours), "MTTR, with waiting", "", "mttr_hours", totals.mttr_hours
        ),
    ]
    return [figure for figure in figures if figure.value is not None and not np.isnan(figure.value)]


def availability_text(totals: Totals) -> str:
    return f"{'at most ' if totals.at_most else ''}{percent(totals.availability)}"


def why_no_availability(study: Study) -> str:
    reasons = study.machines.note[study.machines.up_hours.notna()]
    return reasons.iloc[0] if len(reasons) else "There are no records in this period."


def readiness(study: Study) -> str:
    totals, machines = study.totals, study.machines
    if np.isnan(totals.availability):
        return (
            f"{count(totals.failures, 'failure')} among {count(totals.machines, 'machine')}. "
            f"{why_no_availability(study)}"
        )
    subject = farm_name(study.selection.farm) if study.selection.farm else "The fleet"
    figure = (
        f"was available {availability_text(totals)} of the time"
        if study.is_observed
        else f"has an availability index of {percent(totals.availability)}"
    )
    meets = "which would meet" if totals.at_most else "which meets"
    verdict = "below" if totals.availability < study.target else meets
    below, rated = int((machines.availability < study.target).sum()), int(machines.availability.notna().sum())
    each = f"{below:,} of {count(rated, 'machine')} fell short" if below else "No machine fell short"
    return f"{subject} {figure}, {verdict} the target of {round_percent(study.target)}. {each}."


def _when(study: Study) -> str:
    if study.selection.season:
        return f"in season {study.selection.season}"
    return f"from {day(to_day(study.seen.period.start))} to {day(to_day(study.seen.period.end - 1))}"


def change(now: Study, before: Study) -> str | None:
    new, old = now.totals, before.totals
    if np.isnan(new.availability + old.availability):
        return None
    figures = f"{availability_text(new)} {_when(now)}, against {availability_text(old)} {_when(before)}"
    if not new.differs_from(old):
        return f"Availability was {figures}: a difference within the noise."
    return (
        f"Availability {'rose' if new.availability > old.availability else 'fell'} by more than chance "
        f"would explain: {figures}."
    )


def caveats(study: Study) -> list[str]:
    """Return what a reader must know before trusting the availabilities."""
    if not study.is_observed:
        return [TABLE_INDEX]
    farms, notes = study.farms, []
    missing = farms[farms.arithmetic.isna()]
    if not np.isnan(study.totals.availability):
        notes += [f"{listing(map(farm_name, group.farm))}. {note}" for note, group in missing.groupby("note")]
    if study.totals.at_most:
        unknown = study.machines.unknown_length[study.machines.at_most].sum()
        notes.append(
            f"The length of {count(unknown, 'failure')} is unknown, so availability is at most what is shown."
        )
    if study.history.longest_silence_days >= _IDLE_DAYS and study.data.tables["seasons"].empty:
        notes.append(
            f"The log is silent for {study.history.longest_silence_days:.0f} days on end. If the "
            "machines stand idle out of season, declare the seasons in Settings: until then that time "
            "counts as up."
        )
    unregistered = farms.farm[farms.note.str.contains(UNREGISTERED, regex=False)]
    if len(unregistered):
        notes.append(
            f"There is no machine register for {listing(map(farm_name, unregistered), 3)}. Machines "
            "that never failed are not in a log, so availability may look worse than it is."
        )
    return notes


def worst_machine(study: Study) -> str:
    machines = study.machines
    if machines.availability.isna().all():
        most = machines.loc[machines.failures.idxmax()]
        return (
            f"{machine_name(most.farm, most.machine)} failed most often: {count(most.failures, 'time')}. "
            f"{why_no_availability(study)}"
        )
    worst = machines.loc[machines.availability.idxmin()]
    if worst.down_hours == 0:
        return "No machine lost any time to failures."
    text = (
        f"{machine_name(worst.farm, worst.machine)} is the least available, at "
        f"{'most ' if worst.at_most else ''}{percent(worst.availability)}"
    )
    parts = study.flags[(study.flags.machine_index == worst.name) & (study.flags.component != UNSPECIFIED)]
    if parts.empty:
        return f"{text}, with {hours(worst.down_hours)} down."
    part = parts.loc[parts.down_hours.idxmax()]
    return (
        f"{text}. Of its {hours(worst.down_hours)} down, the largest part is {part.component}, with "
        f"{hours(part.down_hours)}."
    )


def ranking(study: Study) -> str:
    ranked = study.farms.dropna(subset="arithmetic")
    if ranked.empty:
        return f"No farm can be ranked. {why_no_availability(study)}"
    mean, best, worst = ranked.ranked_by.iloc[0], ranked.iloc[0], ranked.iloc[-1]
    if len(ranked) == 1:
        return (
            f"{farm_name(best.farm)} has a mean availability of {percent(best.arithmetic)}. It lost "
            f"{hours(best.down_hours)}, and the target allows {hours(best.budget_hours)}."
        )
    if best["rank"] == worst["rank"]:
        return f"The farms are level, at {percent(best[mean])}."
    return (
        f"{farm_name(best.farm)} ranks first at {percent(best[mean])}, and {farm_name(worst.farm)} last "
        f"at {percent(worst[mean])}."
    )


def ranking_reason(farms: pd.DataFrame) -> str | None:
    ranked = farms.dropna(subset="arithmetic")
    if len(ranked) < 2:
        return None
    mean = ranked.ranked_by.iloc[0]
    other = "geometric" if mean == "arithmetic" else "arithmetic"
    because = (
        "all farms have equally many machines"
        if mean == "arithmetic"
        else "the farms have different numbers of machines"
    )
    text = f"Ranked by the {mean} mean, because {because}."
    if not means_disagree(farms):
        return f"{text} The {other} mean gives the same order."
    leader = ranked.farm[ranked[other].idxmax()]
    differently = (
        f"put {farm_name(leader)} first" if leader != ranked.farm.iloc[0] else "order some farms differently"
    )
    return f"{text} The two means disagree: the {other} mean would {differently}."


def slow_repairs(study: Study) -> str:
    flags = study.flags
    flagged = flags[flags.flagged]
    if flags.empty:
        return "No repair of known length falls in this period, so none can be judged."
    if flagged.empty:
        return (
            "Every component is repaired within the time that a target of "
            f"{round_percent(study.target)} allows."
        )
    text = (
        f"In {len(flagged):,} of {count(len(flags), 'case')}, a machine's component takes longer to "
        f"repair than the {round_percent(study.target)} target allows, by "
        f"{hours(flagged.excess_hours.sum())} in all."
    )
    return f"{text} {waiting(study) or ''}".strip()


def waiting(study: Study) -> str | None:
    share = waiting_share(study.flags)
    if np.isnan(share):
        return None
    where = "Where the split is known, waiting" if study.flags.hands_on_hours.isna().any() else "Waiting"
    return f"{where} takes {chance(share)} of repair time, and the work itself {chance(1 - share)}."


def flag_title(flag: Any) -> str:
    machine = machine_name(flag.farm, flag.machine)
    return machine if flag.component == UNSPECIFIED else f"{flag.component} on {machine}"


def down_since(stop: Any) -> str:
    length = f", {hours(stop.down_hours)}" if stop.down_hours >= 1 else ""
    return f"{flag_title(stop)}: down since {day(stop.start)} {stop.start:%H:%M}{length}."


def flag_advice(flag: Any) -> str:
    text = (
        f"{on_average(flag.repairs, 'took', flag.mean_repair_hours)}, against "
        f"{hours(flag.allowed_hours)} allowed: {hours(flag.excess_hours)} over."
    )
    if np.isnan(flag.hands_on_hours):
        return text
    if flag.waiting_hours > flag.hands_on_hours:
        text += f" Waiting takes {hours(flag.waiting_hours)} of that."
    if not flag.work_too_slow:
        return f"{text} The work itself fits, so cut the wait."
    life = (
        f" The part would have to last {hours(flag.needed_life_hours)}." if flag.needed_life_hours > 0 else ""
    )
    return (
        f"{text} The work alone ({hours(flag.hands_on_hours)}) is too slow, so a spare is not enough.{life}"
    )
