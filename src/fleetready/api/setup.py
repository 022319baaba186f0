"""Listing, accepting and declining proposals: settings that the log suggests, such as seasons."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fleetready.analysis.proposals.proposal import Proposal
from fleetready.analysis.proposals.waiting import FINDERS, PendingProposal, pending_proposals
from fleetready.analysis.study import Study
from fleetready.analysis.timeline.meters import FALL_ANSWERS
from fleetready.api.cache import open_study
from fleetready.domain.data.findings import Finding
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.kinds import KINDS
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import listing, within_sentence
from fleetready.domain.typed.inputs import find_name
from fleetready.reporting.text.fleet import proposal_sentences as say
from fleetready.reporting.text.titles import PROPOSAL_TITLES
from fleetready.store.entries.answers import answer_row, list_answers, set_rule, store_rows
from fleetready.store.file.workspace import Workspace
from fleetready.store.tables import Row

PROPOSAL_COLUMNS = Columns(
    *("proposal", "description", "state", "evidence", "effect", "availability_before", "availability_after"),
    "import_id",  # the change that accepted or declined it
)
ALL = "all"


@dataclass(frozen=True)
class ProposalAnswers:
    """The user's choice of which suggested settings (proposals) to accept and decline, with details.

    `still_down` are the indices, among the rows of the proposal `open-repairs`, of the repairs that really
    are open. `falls` says why each meter reading went down, by index among the rows of `meter-falls`.
    `odometer_unit` is the unit for the proposal `odometers`.
    """

    accepted: Collection[str] = ()
    declined: Collection[str] = ()
    pauses_are_down: bool = False
    still_down: Collection[int] = ()
    falls: Mapping[int, str] = field(default_factory=dict)
    odometer_unit: str | None = None


def list_proposals(workspace: Workspace, study: Study) -> pd.DataFrame:
    """Return a row for each setting that the log suggests, or that the user has accepted or declined."""
    answers, found = (
        list_answers(workspace),
        {step.proposal.name: step for step in pending_proposals(study, with_declined=True)},
    )
    rows = []
    for name in FINDERS:
        answer, step = answers.get(name), found.get(name)
        row = {"proposal": name, "state": "waiting"}
        if answer and (not step or answer["answer"] == "declined"):
            row |= {
                "description": answer["description"],
                "state": answer["answer"],
                "import_id": answer["change_id"],
            }
        if step or answer:
            rows.append(row | (_told(step) if step else {}))
    return PROPOSAL_COLUMNS.from_rows(rows).astype({"import_id": "Int64"})


def _told(step: PendingProposal) -> dict[str, object]:
    return {
        "description": str(say.description(step)),
        "evidence": str(say.evidence(step)),
        "effect": str(say.effect(step)),
        "availability_before": step.before.totals.availability,
        "availability_after": step.after.totals.availability,
    }


def proposal_names(typed: str | Sequence[str]) -> list[str]:
    """Return the exact names of the suggested settings (proposals) that a user typed; refuse any other."""
    names = [typed] if isinstance(typed, str) else typed
    return [find_name(name, [*FINDERS, ALL], "proposal") for name in names]


def answer_by_name(
    workspace: Workspace,
    study: Study,
    accepted: Sequence[str],
    declined: Sequence[str],
    pauses_are_down: bool,
    still_down: Sequence[str],
    meters: Mapping[str, str],
    odometer_unit: str | None,
) -> None:
    """Accept and decline suggested settings (proposals) that are given by name, as on the command line.

    "all" means every unanswered proposal. `still_down` and `meters` name machines, and not rows.
    """
    found = {step.proposal.name: step for step in pending_proposals(study, with_declined=True)}
    waiting = [name for name in found if study.data.answer(name) != "declined"]
    if both := set(accepted) & set(declined):
        raise FleetError(Message("“{name}” cannot be both accepted and declined.", name=both.pop()))
    for name in {*accepted, *declined} - {ALL, *found}:
        if study.data.answer(name) == "accepted" and name in declined:
            raise FleetError(
                Message(
                    "“{name}” has been accepted. To take that back, undo change {change}.",
                    name=name,
                    change=list_answers(workspace)[name]["change_id"],
                )
            )
        if study.data.answer(name) != "accepted" and name in accepted:
            raise FleetError(
                Message("The log does not suggest “{name}”, so there is nothing to accept.", name=name)
            )
    accepted, declined = (
        [*own, *(name for name in waiting if ALL in own and name not in other)]
        for own, other in ((accepted, declined), (declined, accepted))
    )
    repairs = found["open-repairs"].proposal.rows["open_repairs"] if "open-repairs" in found else []
    machines = [
        find_name(name, list(dict.fromkeys(row["machine"] for row in repairs)), "open_machine")
        for name in still_down
    ]
    places = [place for place, row in enumerate(repairs) if row["machine"] in machines]
    store_answer(
        workspace,
        study,
        ProposalAnswers(
            accepted,
            [name for name in declined if name != ALL],
            pauses_are_down,
            places,
            _fall_answers(found, meters),
            odometer_unit,
        ),
    )


def _fall_answers(found: Mapping[str, PendingProposal], meters: Mapping[str, str]) -> dict[int, str]:
    """Return the user's reason for each drop in a meter's readings, by the drop's index among those found.

    The drops are the rows of the proposal `meter-falls`. `meters` gives one reason for each machine.
    """
    falls = found["meter-falls"].proposal.rows["meter_falls"] if "meter-falls" in found else []
    machines = list(dict.fromkeys(row["machine"] for row in falls))
    answers = {
        find_name(machine, machines, "fallen_meter"): find_name(answer, list(FALL_ANSWERS), "answer")
        for machine, answer in meters.items()
    }
    return {place: answers[row["machine"]] for place, row in enumerate(falls) if row["machine"] in answers}


def store_answer(workspace: Workspace, study: Study, answer: ProposalAnswers) -> None:
    """Store which suggested settings the user accepted or declined, as one undoable change."""
    found = {step.proposal.name: step for step in pending_proposals(study, with_declined=True)}
    accepted = [name for name in found if name in answer.accepted]
    tables: dict[str, list[Row]] = {"answers": []}
    for name in accepted:
        proposal = _as_answered(found[name].proposal, answer)
        tables["answers"].append(
            answer_row(
                name, "accepted", proposal.terms, say.description(replace(found[name], proposal=proposal))
            )
        )
        tables |= {table: list(rows) for table, rows in proposal.rows.items()}
    for name in answer.declined:
        said = say.description(found[name]) if name in found else PROPOSAL_TITLES[name]
        tables["answers"].append(answer_row(name, "declined", {}, said))
    titles = listing(
        (within_sentence(PROPOSAL_TITLES[name]) for name in accepted or answer.declined), len(FINDERS)
    )
    if accepted:
        store_rows(workspace, tables, Message("Accepted from the log: {proposals}", proposals=titles))
    elif answer.declined:
        store_rows(workspace, tables, Message("Declined: {proposals}", proposals=titles))


def _as_answered(proposal: Proposal, answer: ProposalAnswers) -> Proposal:
    if proposal.name == "jobs":
        return replace(proposal, terms=proposal.terms | {"pauses_are_down": answer.pauses_are_down})
    if proposal.name == "meter-falls":
        falls = enumerate(proposal.rows["meter_falls"])
        return replace(
            proposal,
            rows={
                "meter_falls": [
                    row | {"answer": answer.falls.get(place, row["answer"])} for place, row in falls
                ]
            },
        )
    if proposal.name == "odometers" and answer.odometer_unit:
        unit = find_name(answer.odometer_unit, ["km", "miles"], "answer")
        return replace(
            proposal,
            rows={"odometers": [row | {"meter_unit": unit} for row in proposal.rows["odometers"]]},
            description=Finding("odometers", machines=proposal.description.values["machines"], unit=unit),
        )
    if proposal.name == "open-repairs":
        rows = [
            row | {"still_down": place in answer.still_down}
            for place, row in enumerate(proposal.rows["open_repairs"])
        ]
        return replace(proposal, rows={"open_repairs": rows})
    return proposal


def confirm_machines(workspace: Workspace, study: Study) -> None:
    """Add to the register the selected machines that only the log names, so the register is complete."""
    from fleetready.importing.entry import save_rows

    machines = study.data.machines[study.scope.machines & ~study.data.machines.registered]
    rows = dict(enumerate(machines[["farm", "machine"]].to_dict("records"), start=1))
    description = Plural(
        "Registered {count} machine from the log", "Registered {count} machines from the log", len(rows)
    )
    save_rows(workspace, KINDS["machines"], rows, description)


def add_rule(workspace: Workspace, words: str, component: str | None, kind: str | None) -> Text:
    """Store a rule that records with these `words` in their text are of a component or kind of work.

    Return a sentence that says how many records the rule changed.
    """

    def as_read() -> pd.DataFrame:
        data = open_study(workspace).data
        names = np.array(data.components, object)[data.log.component]
        return pd.DataFrame(
            {"failure": data.log.failure, "outside": data.log.outside, "part": names}, data.log.id
        )

    before = as_read()
    set_rule(workspace, words, component, kind)
    before, after = before.align(as_read(), join="inner", axis=0)
    if changed := int((before != after).any(axis=1).sum()):
        return Plural(
            "The rule for “{words}” changed {count} record.",
            "The rule for “{words}” changed {count} records.",
            changed,
            words=words,
        )
    return Message(
        "The rule for “{words}” is saved, but changed no record. Either no text has these words, or those "
        "records are so already, or you have said otherwise of them by hand or by a column's value.",
        words=words,
    )
