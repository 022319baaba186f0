"""Showing the settings that the log suggests, such as seasons, with tick boxes to accept them."""

from collections.abc import Sequence

import streamlit as st

from fleetready.analysis.proposals.groups import groups
from fleetready.analysis.proposals.waiting import PendingProposal
from fleetready.analysis.timeline.meters import FALL_ANSWERS
from fleetready.api.setup import ProposalAnswers
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.tables import show_grid
from fleetready.dashboard.widgets.text import aside, literal_label, say
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.text.phrases import paragraph
from fleetready.domain.units.ages import UNIT_TITLES
from fleetready.reporting.tables.cells import filled_columns
from fleetready.reporting.text.fleet import proposal_sentences
from fleetready.reporting.text.titles import FALL_TITLES, PROPOSAL_TITLES

_MOST_ASKED = 50


def tick_proposals(found: Sequence[PendingProposal], key: str, can_answer: bool = True) -> ProposalAnswers:
    """Show each suggested setting with a ticked checkbox, and return which are now accepted and declined."""
    ticked, pauses_are_down, still_down, falls, unit = [], False, list[int](), dict[int, str](), None
    for step in found:
        name = step.proposal.name
        with st.container(gap="xsmall"):
            title = f"**{literal_label(PROPOSAL_TITLES[name])}**"
            if st.checkbox(title, True, key=f"{key} {name}", disabled=not can_answer):
                ticked.append(name)
            say(paragraph(proposal_sentences.description(step), proposal_sentences.effect(step)))
            aside(proposal_sentences.evidence(step))
            if name == "components" and len(table := groups(step.after)):
                with st.expander(tr("See the groups")):
                    show_grid(filled_columns(table))
                    aside(
                        Message(
                            "Once they are accepted, rename, merge or split them under Records › Components."
                        )
                    )
            elif name == "jobs" and can_answer:
                pauses_are_down = st.checkbox(
                    tr("The machine stood still in the pauses too"), key=f"{key} pauses"
                )
            elif name == "odometers" and can_answer:
                units, proposed = ["km", "miles"], step.proposal.description.values["unit"]
                unit = choose(
                    Message("They count"),
                    units,
                    f"{key} unit",
                    UNIT_TITLES.__getitem__,
                    index=units.index(proposed),
                    width=160,
                )
            elif name == "meter-falls" and can_answer:
                falls = _choose_fall_answers(step, key)
            elif name == "open-repairs" and can_answer:
                still_down = _choose_still_down(step, key)
    if len(found) > 1:
        aside(Message("Each figure includes the proposals above it."))
    return ProposalAnswers(
        ticked,
        [step.proposal.name for step in found if step.proposal.name not in ticked],
        pauses_are_down,
        still_down,
        falls,
        unit,
    )


def _choose_fall_answers(step: PendingProposal, key: str) -> dict[int, str]:
    falls = step.proposal.description.values["falls"].head(_MOST_ASKED)
    with st.expander(tr("Give another answer")):
        return {
            place: choose(
                literal_label(proposal_sentences.meter_fall(fall)),
                FALL_ANSWERS,
                f"{key} fall {fall.farm} {fall.machine} {fall.day}",
                FALL_TITLES.__getitem__,
                index=FALL_ANSWERS.index(fall.answer),
                width="stretch",
            )
            for place, fall in enumerate(falls.itertuples())
        }


def _choose_still_down(step: PendingProposal, key: str) -> list[int]:
    repairs = step.proposal.description.values["repairs"]
    names = [str(proposal_sentences.open_since(repair)) for repair in repairs.itertuples()]
    return st.multiselect(
        tr("Except these, which really are still down"),
        range(len(names)),
        format_func=names.__getitem__,
        key=f"{key} still down {hash(tuple(names))}",
        placeholder=tr("None"),
        width=420,
    )
