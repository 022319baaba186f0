"""Sentences on each setting that the log suggests: what it is, its evidence, and its effect on figures."""

from collections.abc import Callable
from datetime import date

import numpy as np
import pandas as pd

from fleetready.analysis.proposals.groups import coverage, groups
from fleetready.analysis.proposals.waiting import PendingProposal
from fleetready.analysis.study import Study
from fleetready.domain.data.findings import Finding
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import farm_name, machine_name
from fleetready.domain.text.phrases import (
    chance,
    day,
    day_and_month,
    fixed,
    hours,
    listing,
    number,
    paragraph,
    percent,
    within_sentence,
)
from fleetready.domain.units.ages import UNIT_TITLES
from fleetready.reporting.text.titles import FALL_TITLES, machine_names

_MOST_NAMED, _MOST_FALLS = 6, 2


def description(step: PendingProposal) -> Text:
    return (
        _components_description(step)
        if step.proposal.name == "components"
        else _tell(step.proposal.description)
    )


def evidence(step: PendingProposal) -> Text:
    if step.proposal.name != "components":
        return _tell(step.proposal.evidence)
    found = groups(step.after).query("failures > 0")
    sizes = (
        Message(
            "{name} ({size})",
            name=step.after.data.given_names.get(row.component, row.component),
            size=fixed(row.failures),
        )
        for row in found.itertuples()
    )
    return (
        Message("The commonest: {components}.", components=listing(sizes, _MOST_NAMED)) if len(found) else ""
    )


def effect(step: PendingProposal) -> Text:
    """Return sentences on how accepting a proposed setting would change availability, failures or MTBF."""
    old, new = step.before.totals, step.after.totals
    said: list[Text] = []
    before, after = percent(old.availability), percent(new.availability)
    if np.isnan(old.availability) and not np.isnan(new.availability):
        said.append(Message("Availability can then be given: {after}.", after=after))
    elif str(before) != str(after) and not np.isnan(new.availability):
        said.append(
            Message(
                "Over all records, availability goes from {before} to {after}.", before=before, after=after
            )
        )
    if old.failures != new.failures:
        said.append(
            Message(
                "Failures go from {before} to {after}.", before=fixed(old.failures), after=fixed(new.failures)
            )
        )
    elif not said and str(before_hours := hours(old.mtbf_hours)) != str(after_hours := hours(new.mtbf_hours)):
        said.append(
            Message(
                "The time between failures goes from {before} to {after}.",
                before=before_hours,
                after=after_hours,
            )
        )
    return paragraph(*said) if said else Message("The headline stays as it is.")


def from_text(study: Study) -> Text | None:
    """Return a sentence on the share of failures whose component was inferred from free text, if any was."""
    covered, failures = coverage(study)
    if not covered:
        return None
    return Message(
        "Components were read from the text for {share} of the failures.", share=chance(covered / failures)
    )


def _components_description(step: PendingProposal) -> Text:
    covered, failures = coverage(step.after)
    old, new = step.before.data.log, step.after.data.log
    outside = int(new.outside.sum() - old.outside.sum())
    planned = int(old.failure.sum() - new.failure.sum()) - outside
    return paragraph(
        Plural(
            "Read the component from what was typed. It is found for {covered} of {count} failure.",
            "Read the component from what was typed. It is found for {covered} of {count} failures.",
            failures,
            covered=fixed(covered),
        )
        if covered
        else Message("Read the kind of work from what was typed."),
        Plural("{count} record is planned work.", "{count} records are planned work.", planned)
        if planned
        else None,
        Plural(
            "{count} record is an outside stop, such as a power cut.",
            "{count} records are outside stops, such as power cuts.",
            outside,
        )
        if outside
        else None,
    )


def _seasons(spans: list[tuple[date, date, list[str]]]) -> Text:
    said = (
        Message(
            "On {farms}, count only the season from {first} to {last} of each year.",
            farms=listing(map(farm_name, farms)),
            first=day_and_month(first),
            last=day_and_month(last),
        )
        if farms
        else Message(
            "Count only the season from {first} to {last} of each year.",
            first=day_and_month(first),
            last=day_and_month(last),
        )
        for first, last, farms in spans[:_MOST_NAMED]
    )
    more = len(spans) - _MOST_NAMED
    return paragraph(
        *said,
        Plural("{count} more farm has its own.", "{count} more farms have their own.", more)
        if more > 0
        else None,
    )


def _silent_months(missed: float, outside: int) -> Text:
    if not outside:
        return Plural(
            "Nothing ever failed in the rest of the year, where the rate in season would give {count} "
            "failure.",
            "Nothing ever failed in the rest of the year, where the rate in season would give {count} "
            "failures.",
            missed,
        )
    return Plural(
        "The rest of the year has {count} failure, where the rate in season would give {missed}. It would "
        "no longer count.",
        "The rest of the year has {count} failures, where the rate in season would give {missed}. They "
        "would no longer count.",
        outside,
        missed=fixed(missed),
    )


def _service_dates(dates: pd.DataFrame) -> Text:
    def own(row: pd.Series) -> Text:
        machine = machine_name(row.farm, row.machine)
        if pd.isna(row.retired):
            return Message("{machine} from {first}", machine=machine, first=day(row.in_service))
        if pd.isna(row.in_service):
            return Message("{machine} until {last}", machine=machine, last=day(row.retired))
        return Message(
            "{machine} from {first} to {last}",
            machine=machine,
            first=day(row.in_service),
            last=day(row.retired),
        )

    return Plural(
        "Count {count} machine only for its years in service: {machines}.",
        "Count {count} machines only for their years in service: {machines}.",
        len(dates),
        machines=listing(map(own, dates.itertuples()), _MOST_NAMED),
    )


def open_since(repair: pd.Series) -> Text:
    return Message(
        "{machine} since {start}", machine=machine_name(repair.farm, repair.machine), start=day(repair.start)
    )


def meter_fall(fall: pd.Series) -> Text:
    return Message(
        "The meter of {machine} fell from {before} to {after} on {day}. Did it roll over at {highest}, was "
        "it changed, or was a reading mistyped?",
        machine=machine_name(fall.farm, fall.machine),
        before=number(fall.before),
        after=number(fall.after),
        day=day(fall.day),
        highest=fixed(fall.highest),
    )


def _meter_falls(falls: pd.DataFrame) -> Text:
    asked = (
        paragraph(
            meter_fall(fall),
            Message("Likeliest: {answer}.", answer=within_sentence(FALL_TITLES[fall.answer])),
        )
        for fall in falls.head(_MOST_FALLS).itertuples()
    )
    more = len(falls) - _MOST_FALLS
    return paragraph(
        *asked,
        Plural("There is {count} more fall.", "There are {count} more falls.", more) if more > 0 else None,
    )


def _sparse_ends(kept: int, kept_days: int, left: int, left_days: int) -> Text:
    return paragraph(
        Plural(
            "That {count} day holds {records}.",
            "Those {count} days hold {records}.",
            kept_days,
            records=_records(kept),
        ),
        Plural(
            "The other {count} day holds only {records}, which the workspace keeps.",
            "The other {count} days hold only {records}, which the workspace keeps.",
            left_days,
            records=_records(left),
        )
        if left
        else Plural("The other {count} day holds none.", "The other {count} days hold none.", left_days),
    )


def _records(count: int) -> Text:
    return Plural("{count} record", "{count} records", count)


def _feeders_stops(rows: int, feeders: list[dict[str, str]]) -> Text:
    pairs = (
        Message("{machine} by {feeder}", machine=row["machine"], feeder=row["fed_by"]) for row in feeders
    )
    return paragraph(
        Plural(
            "Count {count} row that speaks of no water as its feeder's stop, and not as a failure.",
            "Count {count} rows that speak of no water as their feeders' stops, and not as failures.",
            rows,
        ),
        Message("Take these machines to be fed as follows: {pairs}.", pairs=listing(pairs, _MOST_NAMED))
        if feeders
        else None,
    )


def _one_part(pairs: list[tuple[str, str]]) -> Text:
    said = (Message("“{spelling}” is “{name}”", spelling=one, name=other) for one, other in pairs)
    return Message("Take these as one part: {names}.", names=paragraph(*said, separator="; "))


PROPOSAL_SENTENCES: dict[str, Callable[..., Text]] = {
    "feeders_stops": _feeders_stops,
    "one_part": _one_part,
    "stocked_apart": lambda: Message(
        "Until then they are counted, priced and stocked apart. To take only some, decline this, and merge "
        "them under Records › Spellings."
    ),
    "overlap_feeders": lambda machines: Plural(
        "On {count} machine, such rows overlap a stop of the machine that feeds it.",
        "On {count} machines, such rows overlap a stop of the machine that feeds them.",
        machines,
    ),
    "odometers": lambda machines, unit: Message(
        "Read the meters of {machines} as {unit}, and not as hours.",
        machines=listing(machine_names(machines)),
        unit=UNIT_TITLES[unit],
    ),
    "outrun_clock": lambda machines: Plural(
        "On {count} machine, the meter gains more than the hours that have passed.",
        "On {count} machines, the meter gains more than the hours that have passed.",
        machines,
    ),
    "distance_header": lambda header: Message("They came from the column “{header}”.", header=header),
    "meter_falls": _meter_falls,
    "by_usual_pace": lambda: Message("The likeliest answer is the one that fits the machine's usual pace."),
    "seasons": _seasons,
    "silent_months": _silent_months,
    "more_seasons": lambda names: Message(
        "Repeat the dates of the last season for {names}.", names=listing(names)
    ),
    "beyond_last_season": lambda: Message(
        "The log has gone on past the last season, and those failures do not count yet."
    ),
    "complete_between": lambda first, last: Message(
        "Take the log as complete only from {first} to {last}.", first=day(first), last=day(last)
    ),
    "sparse_ends": _sparse_ends,
    "service_dates": _service_dates,
    "long_silences": lambda days, gaps: Message(
        "Outside those dates each is silent for over {days} days, and over {gaps} times its usual gap "
        "between records.",
        days=days,
        gaps=gaps,
    ),
    "told_once": lambda: Message(
        "Count a breakdown once where two files tell of it. Its times come from the file that has them to "
        "the minute, and its part, cause and cost from whichever gives them."
    ),
    "told_twice": lambda stops: Plural(
        "{count} breakdown is in two kinds of file, on the same machine and at the same time.",
        "{count} breakdowns are in two kinds of file, on the same machine and at the same time.",
        stops,
    ),
    "one_job": lambda pause: Message(
        "Count rows on the same machine and component as one failure, where one begins within {pause} of the "
        "other's end.",
        pause=hours(pause),
    ),
    "close_rows": lambda rows, by_chance: Plural(
        "{count} row follows another that closely, where chance would give {by_chance}.",
        "{count} rows follow another that closely, where chance would give {by_chance}.",
        rows,
        by_chance=fixed(np.ceil(by_chance)) if by_chance >= 1 else Message("less than one"),
    ),
    "forgotten_repairs": lambda repairs: Plural(
        "Take {count} repair that is still open as finished, at an unknown time: {repairs}.",
        "Take {count} repairs that are still open as finished, at an unknown time: {repairs}.",
        len(repairs),
        repairs=listing(map(open_since, repairs.itertuples()), _MOST_NAMED),
    ),
    "open_too_long": lambda shortest, usual: Message(
        "That is at least {shortest} by the end of the log, while nearly all closed repairs took at most "
        "{usual}.",
        shortest=hours(shortest),
        usual=hours(usual),
    ),
}


def _tell(finding: Finding) -> Text:
    return PROPOSAL_SENTENCES[finding.code](**finding.values)
