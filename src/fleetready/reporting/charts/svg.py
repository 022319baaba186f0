"""Drawing charts as SVG for documents, with Matplotlib, which needs no browser.

Labels are written as SVG text, and not as outlines.
"""

import io
import re
import threading
import warnings
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import dates, ticker
from matplotlib.figure import Figure

from fleetready.domain.text.phrases import day, exact, round_percent
from fleetready.reporting.charts.chart import GREY, MOST_POINTS_MARKED, Axis, Chart, Series, wrapped

FONT_FOLDER = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
FONT = "DejaVu Sans"  # ships with Matplotlib, and has Cyrillic
_WIDTH_INCHES = 7.0
_LOOK: dict[Any, Any] = {
    "svg.fonttype": "none",
    "font.family": FONT,
    "font.size": 7.5,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "grid.color": "#E4E8EB",
}
_MARKERS = "oDs^"
_lock = threading.Lock()  # Matplotlib's settings are global


def to_svg(chart: Chart) -> str:
    with _lock, matplotlib.rc_context(_LOOK), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the reader's own fonts draw it
        lines = max((len(wrapped(name, 40)) for name in chart.y.names), default=1)
        height = 0.75 + (0.07 + 0.12 * lines) * len(chart.y.names) if chart.y.names else 2.2
        figure = Figure(figsize=(_WIDTH_INCHES, height), layout="constrained")
        axes = figure.add_subplot()
        legend, stacked = [], 0.0
        for place, series in enumerate(chart.series):
            legend.append((_draw(axes, series, place, stacked), series.name))
            stacked = stacked + np.asarray(series.x) if chart.stacked else 0.0
        for rule in chart.rules:
            line = (axes.axvline if rule.axis == "x" else axes.axhline)(
                rule.value, color=rule.colour, linestyle="--", linewidth=1
            )
            legend.append((line, rule.name))
        _set_axis(axes, "x", chart.x)
        _set_axis(axes, "y", chart.y)
        if named := [(handle, "\n".join(wrapped(name, 36))) for handle, name in legend if name]:
            figure.legend(
                *zip(*named, strict=True), loc="outside upper left", ncols=3, frameon=False, borderpad=0
            )
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = text.getvalue()
    return re.sub(r"[\x00-\x08\x0b-\x1f]", " ", svg[svg.index("<svg") :])


def _draw(axes: Any, series: Series, place: int, stacked: Any) -> Any:
    x, y = np.asarray(series.x), np.asarray(series.y)
    if series.mark == "bars":
        bars = axes.barh(y, x, left=stacked, height=0.65, color=series.colour)
        if series.captions:
            axes.bar_label(bars, list(map(str, series.captions)), padding=2)
            axes.margins(x=0.08)
        return bars
    if series.mark == "ticks":
        return axes.plot(x, y, "|", color=series.colour, markersize=7)[0]
    if series.mark == "points":
        if series.low is not None:
            axes.hlines(y, series.low, series.high, color=series.colour, linewidth=1.2)
        return axes.plot(x, y, _MARKERS[place % len(_MARKERS)], color=series.colour, markersize=4.5)[0]
    dots = {"marker": "o", "markersize": 2.5} if len(x) < MOST_POINTS_MARKED else {}
    style = {"drawstyle": "steps-post"} if series.mark == "step" else dots
    return axes.plot(x, y, "--" if series.dashed else "-", color=series.colour, linewidth=1.3, **style)[0]


def _set_axis(axes: Any, which: str, axis: Axis) -> None:
    own, set_limits = (axes.xaxis, axes.set_xlim) if which == "x" else (axes.yaxis, axes.set_ylim)
    own.set_label_text(str(axis.title))
    if axis.names:
        own.set_ticks(range(len(axis.names)), ["\n".join(wrapped(name, 40)) for name in axis.names])
        set_limits(len(axis.names) - 0.5, -0.5)
        return
    own.grid(True)
    if axis.scale == "date":
        own.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=7))
        own.set_major_formatter(ticker.FuncFormatter(lambda value, _: str(day(dates.num2date(value)))))
    else:
        own.set_major_formatter(
            ticker.FuncFormatter(
                lambda value, _: str(round_percent(value) if axis.scale == "percent" else exact(value, 10))
            )
        )
    if axis.ticks:
        own.set_ticks(list(axis.ticks), list(map(str, axis.ticks.values())))
    if axis.limits or axis.from_zero:
        set_limits(*(axis.limits or (0, None)))
