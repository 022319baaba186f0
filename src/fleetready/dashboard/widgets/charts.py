"""Charts on a page."""

import numpy as np
import streamlit as st

from fleetready.analysis.availability.over_time import time_step
from fleetready.analysis.study import Study
from fleetready.dashboard.widgets.text import heading
from fleetready.reporting.charts import fleet_charts
from fleetready.reporting.charts.chart import Chart, HeatMap
from fleetready.reporting.charts.plotly_figures import legend, to_figure
from fleetready.reporting.html import fragment

_COLUMNS_THAT_FIT_A_PHONE = 2


def show_chart(chart: Chart | HeatMap) -> None:
    """The legend is ours, since Plotly's runs over the chart on a narrow screen."""
    heading(title := str(chart.title))
    is_wide = isinstance(chart, HeatMap) and len(chart.columns) > _COLUMNS_THAT_FIT_A_PHONE
    with st.container(gap=None, key=f"wide-chart {title}" if is_wide else None):
        if entries := legend(chart):
            st.html(fragment("legend", entries))
        st.plotly_chart(to_figure(chart), config={"displayModeBar": False}, key=f"chart {title}", alt=title)


def show_machine_ranking(study: Study) -> None:
    if np.isnan(study.totals.availability):
        show_chart(fleet_charts.failures_by_machine(study.machines))
    else:
        show_chart(fleet_charts.ranked_machines(study.machines, study.target))


def show_availability_over_time(study: Study, machine: int | None = None) -> None:
    """One machine has too few failures for weeks to show anything, so it is always by month."""
    step = time_step(study.timeline) if machine is None else "month"
    if (series := study.over_time(machine, step)).availability.count() > 1:
        show_chart(fleet_charts.over_time(series, step, study.target))
