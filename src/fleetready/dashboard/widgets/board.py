"""The board of machines: a tile for each, by farm, with its state in a word, a shape and a colour."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from fleetready.analysis.study import Study
from fleetready.dashboard.widgets.links import detail
from fleetready.dashboard.widgets.text import aside
from fleetready.domain.messages import Message, Plural, Text
from fleetready.domain.names import farm_name
from fleetready.domain.phrases import day, paragraph
from fleetready.domain.subjects import Subject
from fleetready.domain.units import to_day
from fleetready.planning.status import RECENT_WEEKS, STATES, FleetStatus, weeks_with_stops
from fleetready.reporting.html import fragment
from fleetready.reporting.text import status_sentences as say
from fleetready.reporting.text.titles import CODE_TITLES

_MOST_TILES, _MOST_TILES_IF_STALE = 40, 12
_MOST_EXCEPTIONS = 24


@dataclass(frozen=True)
class _Tile:
    name: Text
    address: str
    look: str
    state: Text
    lines: list[Text]
    weeks: list[bool]
    recent: Text


def show_board(study: Study, status: FleetStatus) -> bool:
    """Show every machine, or in a large fleet the exceptions. Return whether there was any tile."""
    machines = shown = status.machines
    if len(machines) > (_MOST_TILES_IF_STALE if status.is_stale else _MOST_TILES):
        shown = status.most_urgent().head(_MOST_EXCEPTIONS)
    if shown.empty:
        return False
    # Farms with a machine down come first, and within a farm those machines do.
    shown = shown.sort_index().sort_values(
        "state", key=lambda states: states.map(STATES.index), kind="stable"
    )
    has_farms = len(study.data.farms) > 1
    groups = [
        {
            "name": farm_name(farm) if has_farms else "",
            "address": detail(Subject(farm)),
            "count": say.ready_on_farm(status, farm),
            "tiles": _tiles(study, status, rows),
        }
        for farm, rows in shown.groupby("farm", sort=False)
    ]
    with st.container(gap="xxsmall"):
        st.html(fragment("board", groups))
        aside(paragraph(say.not_on_board(status, shown), _strip_legend(status)))
    return True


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
            detail(Subject(row.farm, row.machine)),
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
