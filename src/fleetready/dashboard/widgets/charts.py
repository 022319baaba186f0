"""Showing charts and heat maps on a dashboard page."""

import numpy as np
import streamlit as st

from fleetready.analysis.availability.allowed_time import exceeds
from fleetready.analysis.availability.over_time import time_step
from fleetready.analysis.study import Study
from fleetready.dashboard.widgets.links import detail_address
from fleetready.dashboard.widgets.text import heading
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import fixed
from fleetready.reporting.charts import fleet_charts
from fleetready.reporting.charts.change_charts import with_campaigns
from fleetready.reporting.charts.chart import Axis, Chart, HeatMap
from fleetready.reporting.charts.plotly_figures import legend, locale_config, to_figure
from fleetready.reporting.html import fragment

_WITHIN, _OVER = "#6DB3DC", "#EE8A3C"
_PALEST, _STRONGEST = 15, 75  # percent of the colour, at a ratio of 1 and at the ratio furthest from it
_LEAST_SHOWN, _ROUNDS_TO_TEN = 0.1, 9.95


def show_chart(chart: Chart, key: str = "") -> None:
    """Show a chart with its title, and an HTML legend since Plotly's covers the chart on a narrow screen.

    Charts that may share a title need a `key`.
    """
    title, links = str(chart.title), _links(chart.y)
    with st.container(gap=None, key=f"rows {title}" if links else None):
        heading(title)
        if entries := legend(chart):
            st.html(fragment("legend", entries))
        st.plotly_chart(
            to_figure(chart),
            config={"displayModeBar": False, **locale_config()},
            key=f"chart {title}{key}",
            alt=title,
        )
        if links:
            st.html(fragment("links", "fr-rows", links + [("", "")] * (len(chart.y.names) - len(links))))


def show_heat_map(chart: HeatMap) -> None:
    """Show a heat map as an HTML table, so that each cell can be a link."""
    sizes = {subject: abs(np.log10(max(cell.ratio, 1e-3))) for subject, cell in chart.cells.items()}
    reach = max([0.3, *sizes.values()])
    cells = {
        subject: {
            "ratio": fixed(cell.ratio, int(cell.ratio < _ROUNDS_TO_TEN))
            if cell.ratio >= _LEAST_SHOWN
            else Message("<{least}", least=fixed(_LEAST_SHOWN, 1)),
            "look": "over" if exceeds(cell.ratio, 1) else "within",
            "strength": round(_PALEST + (_STRONGEST - _PALEST) * sizes[subject] / reach),
            "hint": cell.hint,
            "address": detail_address(subject),
        }
        for subject, cell in chart.cells.items()
    }
    rows = [
        [cells.get(machine._replace(component=part.component)) for part in chart.columns.subjects]
        for machine in chart.rows.subjects
    ]
    entries = [
        (Message("Within the allowed time"), "bars", _WITHIN),
        (Message("Longer than the target allows"), "bars", _OVER),
    ]
    with st.container(gap="xxsmall"):
        heading(chart.title)
        st.html(fragment("legend", entries))
        st.html(fragment("heat_map", _links(chart.columns), zip(_links(chart.rows), rows, strict=True)))


def _links(axis: Axis) -> list[tuple[Text, str]]:
    return [(name, detail_address(subject)) for name, subject in zip(axis.names, axis.subjects, strict=False)]


def show_machine_ranking(study: Study) -> None:
    if np.isnan(study.totals.availability):
        show_chart(fleet_charts.failures_by_machine(study.machines))
    else:
        show_chart(fleet_charts.ranked_machines(study.machines))


def show_availability_over_time(study: Study, machine: int | None = None) -> bool:
    """Show a chart of availability over time, and return whether there were enough data to draw one.

    A single machine is charted by month, since it has too few failures for weekly figures.
    """
    step = time_step(study.timeline) if machine is None else "month"
    if (series := study.over_time(machine, step)).availability.count() <= 1:
        return False
    target = study.target if machine is None else study.machines.target[machine]
    show_chart(with_campaigns(fleet_charts.over_time(series, step, target), study, machine))
    return True
