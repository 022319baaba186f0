"""The status board: a tile for each machine, grouped by farm, with its state as a word, shape and colour."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from fleetready.analysis.availability.repair_times import down_now
from fleetready.analysis.study import Study
from fleetready.dashboard.widgets.links import detail_address
from fleetready.dashboard.widgets.text import aside
from fleetready.domain.data.subjects import Subject, rows_about
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import farm_name, machine_name
from fleetready.domain.text.phrases import day, distinct_texts, paragraph
from fleetready.domain.units.time import to_day
from fleetready.planning.queue import repair_queue
from fleetready.planning.status import RECENT_WEEKS, STATES, FleetStatus, weeks_with_stops
from fleetready.reporting.html import fragment
from fleetready.reporting.text.fleet import repair_sentences, water_sentences
from fleetready.reporting.text.fleet import status_sentences as say
from fleetready.reporting.text.titles import CODE_TITLES

_MOST_TILES, _MOST_TILES_IF_STALE = 40, 12
_MOST_EXCEPTIONS, _MOST_DOWN_APART = 24, 9
_MOST_UNDER_A_FEEDER = 8
_DOWN_PIXELS = 335


@dataclass(frozen=True)
class _Tile:
    name: Text
    address: str
    look: str
    state: Text
    lines: list[Text]
    weeks: list[bool]
    recent: Text


def show_board(study: Study, status: FleetStatus, offer_closing: Callable[[Any], None] | None) -> bool:
    """Show a status tile for each machine (in a large fleet, only the urgent); return whether any was drawn.

    Machines that are down come first, in the order in which to mend them. `offer_closing` is called with each
    open repair (a row of `down_now`), to draw the buttons that close it.
    """
    machines = listed = status.machines
    if len(machines) > (_MOST_TILES_IF_STALE if status.is_stale else _MOST_TILES):
        listed = status.most_urgent().head(_MOST_EXCEPTIONS)
    if listed.empty:
        return False
    queue = repair_queue(study).head(_MOST_DOWN_APART)
    apart = _show_down(study, status, queue, offer_closing)
    shown = listed.drop(apart, errors="ignore")
    # Farms with a machine down come first, and within a farm those machines do.
    shown = shown.sort_index().sort_values(
        "state", key=lambda states: states.map(STATES.index), kind="stable"
    )
    has_farms = len(study.data.farms) > 1
    groups = [
        {
            "name": farm_name(farm) if has_farms else "",
            "address": detail_address(Subject(farm)),
            "count": say.ready_on_farm(status, farm),
            "tiles": _tiles(study, status, rows),
        }
        for farm, rows in shown.groupby("farm", sort=False)
    ]
    with st.container(gap="xxsmall"):
        st.html(fragment("board", groups))
        others = say.not_on_board(status, machines.loc[listed.index.union(apart)])
        aside(paragraph(others, _strip_legend(status) if groups else None))
    return True


def _show_down(
    study: Study, status: FleetStatus, queue: pd.DataFrame, offer_closing: Callable[[Any], None] | None
) -> list[int]:
    """Show a tile for each stopped machine in `queue`, and under it those that it leaves without water.

    Return the indices of all the machines shown.
    """
    if queue.empty:
        return []
    repairs, shown = down_now(study.over().timeline), list(queue.index)
    dry, order = status.machines[status.machines.state == "no-supply"], water_sentences.ranked_by(queue)
    aside(order)
    with st.container(horizontal=True, key="down"):
        for tile, row in zip(
            _tiles(study, status, status.machines.loc[queue.index]), queue.itertuples(), strict=True
        ):
            with st.container(gap="xxsmall", width=_DOWN_PIXELS):
                name = machine_name(row.farm, row.machine) if len(study.data.farms) > 1 else tile.name
                name = Message("{rank}. {name}", rank=row.rank, name=name) if order else name
                lines = distinct_texts(
                    [*tile.lines, None if status.is_stale else water_sentences.why_in_queue(row)]
                )
                st.html(fragment("linked_tile", replace(tile, name=name, lines=lines)))
                own = rows_about(repairs, Subject(row.farm, row.machine))
                for stop in own.itertuples():
                    aside(repair_sentences.down_since(stop) if len(own) > 1 else None)
                    if offer_closing:
                        offer_closing(stop)
                is_its_own = [
                    row.Index in feeders and each not in shown for each, feeders in dry.feeder_indices.items()
                ]
                if len(starved := dry[np.array(is_its_own, bool)].head(_MOST_UNDER_A_FEEDER)):
                    st.html(fragment("starved", _tiles(study, status, starved)))
                    shown += list(starved.index)
    return shown


def show_state(study: Study, status: FleetStatus, machine: pd.DataFrame) -> None:
    (tile,) = _tiles(study, status, machine)
    st.html(fragment("machine_state", tile))


def _strip_legend(status: FleetStatus) -> Text:
    return Message(
        "A strip marks the weeks with a stop, of the {weeks} up to {last}.",
        weeks=RECENT_WEEKS,
        last=day(to_day(status.recent_until - 1)),
    )


def _tiles(study: Study, status: FleetStatus, rows: pd.DataFrame) -> list[_Tile]:
    marks = weeks_with_stops(study, rows.index.to_numpy(), status.recent_until)
    return [
        _Tile(
            row.machine,
            detail_address(Subject(row.farm, row.machine)),
            row.state if row.known else "unknown",
            CODE_TITLES["state"][row.state if row.known else "unknown"],
            say.machine_now(row, status),
            list(weeks),
            Plural(
                "Stops in {count} of {weeks} weeks",
                "Stops in {count} of {weeks} weeks",
                weeks.sum(),
                weeks=RECENT_WEEKS,
            ),
        )
        for row, weeks in zip(rows.itertuples(), marks, strict=True)
    ]
