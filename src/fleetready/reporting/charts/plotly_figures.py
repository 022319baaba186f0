"""Drawing charts with Plotly. All text is escaped here, since Plotly interprets HTML tags in it."""

import html
from typing import Any

import numpy as np
import plotly.graph_objects as go
from babel.dates import get_month_names
from babel.numbers import get_decimal_symbol, get_group_symbol

from fleetready.domain.text.messages import Text, language, words
from fleetready.reporting.charts.chart import MOST_POINTS_MARKED, Axis, Chart, Series, wrapped

_GRID = "rgba(138,148,156,0.22)"
_CROWDED_POINTS = 60
_DATE_FORMATS = [
    {"dtickrange": [86_400_000, 2e9], "value": "%-d %b\n%Y"},
    {"dtickrange": [2e9, None], "value": "%b\n%Y"},
]
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross", "star")


def to_figure(chart: Chart) -> go.Figure:
    traces, layout = _chart(chart)
    frame = {
        "template": "none",
        "margin": {"l": 8, "r": 16, "t": 12, "b": 8},
        "showlegend": False,
        "hovermode": "closest",
        "dragmode": False,  # on a phone, a drag must scroll the page
    }
    return go.Figure({"data": traces, "layout": frame | layout}, _validate=False)


def locale_config() -> dict[str, Any]:
    """Return the Plotly options that format numbers and dates in the user's language."""
    locale = language().number_locale
    months = get_month_names("abbreviated", "stand-alone", language().locale)
    look = {
        "shortMonths": list(months.values()),
        "decimal": get_decimal_symbol(locale),
        "thousands": get_group_symbol(locale),
    }
    return {
        "locale": "own",
        "locales": {"own": {"format": look | {"dayMonthYear": "%-d %b %Y", "dayMonth": "%-d %b"}}},
    }


def legend(chart: Chart) -> list[tuple[Text, str, str]]:
    """Return a chart's legend: the name, symbol and colour of each named series and reference line."""
    entries = [
        (series.name, _symbol(series, place), series.colour) for place, series in enumerate(chart.series)
    ]
    return [entry for entry in entries if entry[0]] + [
        (rule.name, "dashed", rule.colour) for rule in chart.rules
    ]


def _symbol(series: Series, place: int) -> str:
    if series.mark == "points":
        return _SYMBOLS[place % len(_SYMBOLS)]
    return "dashed" if series.dashed else series.mark


def _text(text: Text) -> str:
    return html.escape(words(text), quote=False)


def _lines(name: Text) -> str:
    return "<br>".join(map(_text, wrapped(name)))


def _chart(chart: Chart) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    is_list = bool(chart.y.names)
    traces = [trace for place, series in enumerate(chart.series) for trace in _traces(series, place, is_list)]
    shapes = []
    for rule in chart.rules:
        across = "y" if rule.axis == "x" else "x"
        line = {"color": rule.colour, "dash": "dash", "width": 1.5}
        place = {f"{rule.axis}0": rule.value, f"{rule.axis}1": rule.value, f"{across}0": 0, f"{across}1": 1}
        shapes.append(
            {"type": "line", "line": line, f"{across}ref": "paper", "name": _text(rule.name), **place}
        )
    row_height = 14 * max((len(wrapped(name)) for name in chart.y.names), default=1) + 12
    side_by_side = sum(series.mark == "bars" for series in chart.series) if not chart.stacked else 1
    has_spans = any(series.mark == "spans" for series in chart.series)
    return traces, {
        "xaxis": _axis(chart.x) | {"nticks": 6},
        "yaxis": _axis(chart.y),
        "shapes": shapes,
        "barmode": "stack" if chart.stacked else "overlay" if has_spans else "group",
        "bargap": 0.3,
        "height": 84 + max(row_height, 14 * side_by_side + 8) * len(chart.y.names) if is_list else 310,
    }


def _axis(axis: Axis) -> dict[str, Any]:
    look: dict[str, Any] = {
        "title": {"text": _text(axis.title)},
        "automargin": True,
        "showgrid": True,
        "gridcolor": _GRID,
        "zeroline": False,
        "fixedrange": True,
        "type": axis.scale if axis.scale in ("date", "log") else "linear",
    }
    if axis.names:
        names = {"tickvals": list(range(len(axis.names))), "ticktext": [_lines(name) for name in axis.names]}
        return look | names | {"range": [len(axis.names) - 0.5, -0.5], "showgrid": False}
    if axis.scale == "date":
        look |= {"tickformatstops": _DATE_FORMATS, "tickangle": 0}
    else:
        look["tickformat"] = ".4~%" if axis.scale == "percent" else ",~r"
    if axis.scale == "log":
        look["dtick"] = "D2"
    if axis.ticks:
        look |= {"tickvals": list(axis.ticks), "ticktext": list(map(_text, axis.ticks.values()))}
    if axis.limits:
        look["range"] = list(np.log10(axis.limits) if axis.scale == "log" else axis.limits)
    return look | ({"rangemode": "tozero"} if axis.from_zero else {})


def _traces(series: Series, place: int, is_list: bool) -> list[dict[str, Any]]:
    x, y = np.asarray(series.x), np.asarray(series.y)
    trace: dict[str, Any] = {"type": "scatter", "x": x, "y": y, "name": _text(series.name)}
    trace |= (
        {"hovertext": [_text(hint) for hint in series.hints], "hoverinfo": "text"}
        if series.hints
        else {"hoverinfo": "x+y"}
    )
    if series.mark in ("bars", "spans"):
        trace |= {"type": "bar", "orientation": "h" if is_list else "v", "marker": {"color": series.colour}}
        if series.captions:
            trace |= {
                "text": [_text(caption) for caption in series.captions],
                "textposition": "auto",
                "textangle": 0,
                "constraintext": "none",  # or a single digit is drawn at half the size
                "cliponaxis": False,
            }
        if series.mark == "spans":
            length = np.asarray(series.high) - np.asarray(series.low)
            length = length / np.timedelta64(1, "ms") if length.dtype.kind == "m" else length
            trace |= {
                "base": [
                    str(start) if np.asarray(series.low).dtype.kind == "M" else start
                    for start in np.asarray(series.low)
                ],
                "x": length,
            }
            trace["marker"] |= {"line": {"color": series.colour, "width": 1.5}}
        return [trace]
    if series.mark in ("points", "ticks"):
        symbol = "line-ns-open" if series.mark == "ticks" else _symbol(series, place)
        trace |= {
            "mode": "markers",
            "marker": {
                "color": series.colour,
                "symbol": symbol,
                "size": 6 if len(x) > _CROWDED_POINTS else 10,
            },
            "cliponaxis": False,
        }
        if series.mark == "ticks":
            trace["marker"] |= {"line": {"width": 2}}
        if series.low is not None:
            value = x if is_list else y
            whiskers = {
                "array": np.asarray(series.high) - value,
                "arrayminus": value - np.asarray(series.low),
                "width": 0,
            }
            trace["error_x" if is_list else "error_y"] = whiskers | {
                "type": "data",
                "symmetric": False,
                "color": series.colour,
            }
        return [trace]
    shape = "hv" if series.mark == "step" else "linear"
    line = {"color": series.colour, "shape": shape, "width": 2, "dash": "dash" if series.dashed else "solid"}
    trace |= {
        "mode": "lines+markers" if series.hints and len(x) < MOST_POINTS_MARKED else "lines",
        "line": line,
    }
    if series.low is None:
        return [trace]
    known = ~np.isnan(np.asarray(series.low, dtype=float))
    edge = {
        "type": "scatter",
        "x": x[known],
        "mode": "lines",
        "line": {"width": 0, "shape": shape},
        "hoverinfo": "skip",
    }
    red, green, blue = bytes.fromhex(series.colour[1:])
    fill = {"fill": "tonexty", "fillcolor": f"rgba({red},{green},{blue},0.16)"}
    return [
        edge | {"y": np.asarray(series.low)[known]},
        edge | fill | {"y": np.asarray(series.high)[known]},
        trace,
    ]
