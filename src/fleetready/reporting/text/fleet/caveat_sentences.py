"""Warnings that go with the availability figures, where the log is incomplete or its meaning unconfirmed."""

import numpy as np

from fleetready.analysis.availability import farms
from fleetready.analysis.proposals.waiting import pending_proposals, proposals_affecting_availability
from fleetready.analysis.quality.doubts import Doubt
from fleetready.analysis.study import Study
from fleetready.domain.data.feeds import tell_of_feed
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import farm_name
from fleetready.domain.text.phrases import distinct_texts, fixed, hours, listing, paragraph, within_sentence
from fleetready.reporting.text.findings import DOUBT_TITLES
from fleetready.reporting.text.titles import PROPOSAL_TITLES

_IDLE_DAYS = 100  # a silence this long is more likely a winter than good luck
_UNRATED = {
    "no_data": Message("No data: there is no record in this period for {farms}."),
    "no_downtime": Message("There is no availability for {farms}, where the log gives no ends or durations."),
    "withheld": Message(
        "Availability is withheld for {farms}, where over half of the failures are of unknown length."
    ),
}
TABLE_INDEX = Message(
    "From a component table, availability is an index for comparing machines that were watched "
    "equally long, not a share of time."
)


def unconfirmed(study: Study) -> Text | None:
    if study.data.is_confirmed:
        return None
    return Message("What a file's columns mean was guessed, and is not confirmed yet.")


def faults_of_supply(study: Study) -> list[Text]:
    return [tell_of_feed(fault) for each, fault in study.data.feeds.faults if study.scope.machines[each]]


def caveats(study: Study) -> list[Text]:
    """Return warnings on the availability figures, such as that some failures are of unknown length."""
    if not study.is_observed:
        return [TABLE_INDEX]
    notes, missing = (
        distinct_texts([unconfirmed(study), *faults_of_supply(study)]),
        study.farms[study.farms.arithmetic.isna()],
    )
    if not np.isnan(study.totals.availability):
        notes += [
            _UNRATED[code].filled(farms=listing(map(farm_name, alike.farm)))
            for code, alike in missing.groupby(missing.note.map(lambda note: note.code))
        ]
    if study.totals.at_most:
        unknown = study.machines.unknown_length[study.machines.at_most].sum()
        notes.append(
            Plural(
                "The length of {count} failure is unknown, so availability is at most what is shown.",
                "The length of {count} failures is unknown, so availability is at most what is shown.",
                unknown,
            )
        )
    if study.totals.has_overlaps:
        notes.append(overlaps(study.totals))
    if is_silent_out_of_season(study):
        notes.append(
            Plural(
                "The log is silent for {count} day on end. If the machines stand idle out of season, "
                "declare the seasons in Settings: until then that time counts as up.",
                "The log is silent for {count} days on end. If the machines stand idle out of season, "
                "declare the seasons in Settings: until then that time counts as up.",
                study.settled.longest_silence_days,
            )
        )
    if silent := study.scope.period.silent_farms:
        notes.append(
            Message(
                "These dates take in a year or a season with no record from {farms}. It counts as time "
                "without a failure here, while “All records” leaves it out.",
                farms=listing(farm_name(study.data.farms[farm]) for farm in silent),
            )
        )
    types = study.data.machines.type[study.scope.machines].dropna()
    counted = types.reindex(study.machines.dropna(subset="up_hours").index).dropna()
    if study.selection.season and len(counted) and (absent := sorted(set(types) - set(counted))):
        notes.append(
            Message("This season leaves out every machine of the type {types}.", types=listing(absent))
        )
    if study.farms.lacks_register.any():
        notes.append(
            Message(
                "There is no machine register for {farms}. Machines that never failed are not in a log, "
                "so availability may look worse than it is.",
                farms=listing(map(farm_name, study.farms.farm[study.farms.lacks_register]), 3),
            )
        )
    return notes


def overlaps(figures: farms.Totals) -> Text:
    return paragraph(
        Plural(
            "Many failures overlap, as alarms do, so the {failures} of them make {count} stop.",
            "Many failures overlap, as alarms do, so the {failures} of them make {count} stops.",
            figures.stops,
            failures=fixed(figures.failures),
        ),
        Message("A stop lasts {mean} on average.", mean=hours(figures.mean_stop_hours))
        if figures.mean_stop_hours > 0
        else None,
    )


def is_silent_out_of_season(study: Study) -> bool:
    """Whether the log has 100 days or more with no record, which suggests an undeclared off-season.

    False if seasons are declared, or if a proposal of seasons or of the log's period is answered or waiting.
    """
    data = study.data
    return (
        study.settled.longest_silence_days >= _IDLE_DAYS
        and data.tables["seasons"].empty
        and not (data.answer("seasons") or data.answer("period"))
        and not {"seasons", "period"}
        & {proposal.name for proposal in proposals_affecting_availability(study)}
    )


def waiting_proposals(study: Study, with_jobs: bool = False) -> Text | None:
    """Return a warning if the figures may change once the owner accepts settings that the log suggests.

    Only proposals that affect availability count. With `with_jobs` all do, including the one that joins
    several rows into one failure.
    """
    if not study.is_observed:
        return None
    waiting = (
        [step.proposal for step in pending_proposals(study)]
        if with_jobs
        else proposals_affecting_availability(study)
    )
    if not waiting:
        return None
    return Message(
        "The log suggests more than has been accepted, so these figures may change: {proposals}.",
        proposals=listing((within_sentence(PROPOSAL_TITLES[proposal.name]) for proposal in waiting), 6),
    )


def doubt_count(doubt: Doubt) -> Text:
    return Plural(
        "{doubt}: {count} record.",
        "{doubt}: {count} records.",
        len(doubt.ids),
        doubt=DOUBT_TITLES[doubt.finding.code],
    )
