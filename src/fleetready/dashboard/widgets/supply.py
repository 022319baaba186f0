"""The diagram of which machines supply which, such as a pump and its pivots, and which are stopped now."""

from dataclasses import dataclass

import streamlit as st

from fleetready.analysis.study import Study
from fleetready.dashboard.widgets.links import detail_address
from fleetready.dashboard.widgets.text import aside, heading
from fleetready.domain.data.feeds import ALL, ANY, Several, feeders_in
from fleetready.domain.data.subjects import Subject
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import paragraph, within_sentence
from fleetready.planning.status import fleet_status
from fleetready.reporting.html import fragment
from fleetready.reporting.text.titles import CODE_TITLES, machine_names

_NEEDS = {ALL: Message("needs another too"), ANY: Message("has a standby")}
_MOST_CHAINS, _MOST_FED, _DEEPEST = 12, 24, 4


@dataclass(frozen=True)
class _Node:
    name: Text
    address: str
    look: str
    state: Text
    note: Text
    fed: list["_Node"]


def show_supply(study: Study, machine: int | None = None) -> None:
    """Draw a tree of the machines that each supplying machine, such as a pump, feeds.

    Only trees with a selected machine, or with `machine` if given, are drawn. Those with a stopped machine
    come first.
    """
    feeds, names, status = study.data.feeds, study.data.machines, fleet_status(study.whole).machines
    states = status.state.where(status.known, "unknown")
    chosen = names.index[study.scope.machines] if machine is None else [machine]
    above = {feeder for each in chosen if each in feeds.of for feeder in feeds.upstream(feeds.of[each])}
    tops = [
        each
        for each in sorted({*chosen, *above} & set(feeds.fed) & set(states.index))
        if each not in feeds.of or max(feeders_in(feeds.of[each])) < 0
    ]
    if not tops:
        return
    tops.sort(
        key=lambda top: not states.reindex([top, *feeds.ends_of(top)]).isin(["down", "no-supply"]).any()
    )
    has_namesakes = names.machine[[each for each in feeds.fed if each >= 0]].duplicated().any()

    def node(each: int, depth: int) -> _Node:
        state, feed = CODE_TITLES["state"][states[each]], feeds.of.get(each)
        note = paragraph(
            within_sentence(state) if states[each] in ("down", "no-supply") else None,
            _NEEDS[feed.need] if isinstance(feed, Several) else None,
            separator=", ",
        )
        fed = [own for own in sorted(feeds.fed.get(each, ())) if own in states.index and depth < _DEEPEST]
        name = machine_names(names)[each] if has_namesakes and not depth else names.machine[each]
        address = detail_address(Subject.of(names.loc[each]))
        return _Node(
            name, address, states[each], state, str(note), [node(own, depth + 1) for own in fed[:_MOST_FED]]
        )

    heading(Message("Who feeds whom"))
    st.html(fragment("supply", [node(top, 0) for top in tops[:_MOST_CHAINS]]))
    if (more := len(tops) - _MOST_CHAINS) > 0:
        aside(Plural("{count} more feeder is not drawn.", "{count} more feeders are not drawn.", more))
