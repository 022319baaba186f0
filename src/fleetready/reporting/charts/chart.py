"""Classes that describe a chart once, for Plotly to draw on a page and Matplotlib in documents."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from fleetready.domain.data.subjects import Subject
from fleetready.domain.text.messages import Text, words

# Okabe and Ito's colours, which colour-blind readers can tell apart. All hold up on white and on dark.
BLUE, ORANGE, GREEN, RED, PINK, SKY, GREY = (
    "#1F83B8",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#8A949C",
)
PALETTE = (BLUE, ORANGE, GREEN, PINK, RED, SKY)
MOST_ROWS = 15
MOST_POINTS_MARKED = 40  # on a line; more dots than this run together
_MOST_POINTS = 600


@dataclass(frozen=True)
class Axis:
    """One axis of a chart.

    With `names`, the axis lists those categories from the top down, and a series gives indices into that
    list. On a page, each name links to the detail page of the matching machine, farm or component in
    `subjects`.
    """

    title: Text = ""
    scale: Literal["number", "percent", "date", "log"] = "number"
    limits: tuple[float, float] | None = None
    names: Sequence[Text] = ()
    ticks: dict[float, Text] | None = None
    from_zero: bool = False
    subjects: Sequence[Subject] = ()


@dataclass(frozen=True)
class Series:
    """One set of marks on a chart, such as a line, points or bars.

    `low` and `high` are a band round a line, error bars on points, or the ends of spans. Bars, spans and
    error bars are horizontal if the y axis lists names. `hints` are the texts shown on hover.
    """

    mark: Literal["line", "step", "points", "ticks", "bars", "spans"]
    x: Any
    y: Any
    name: Text = ""
    colour: str = BLUE
    low: Any = None
    high: Any = None
    dashed: bool = False
    hints: Sequence[Text] = ()
    captions: Sequence[Text] = ()


@dataclass(frozen=True)
class GuideLine:
    """A labelled line across the chart, at a value of one axis."""

    axis: Literal["x", "y"]
    value: Any
    name: Text
    colour: str = GREY


@dataclass(frozen=True)
class Chart:
    title: Text
    x: Axis
    y: Axis
    series: list[Series]
    rules: list[GuideLine] = field(default_factory=list)
    stacked: bool = False


class Cell(NamedTuple):
    ratio: float
    hint: Text


@dataclass(frozen=True)
class HeatMap:
    """A grid of mean repair time divided by allowed repair time, for each machine and component.

    A pair with no ratio is blank.
    """

    title: Text
    rows: Axis
    columns: Axis
    cells: dict[Subject, Cell]


def wrapped(name: Text, width: int = 22) -> list[str]:
    """Split a chart label into at most three lines, so that it leaves room for the chart on a phone."""
    return textwrap.wrap(words(name), width, max_lines=3, placeholder="…") or [""]


def thinned(curve: pd.DataFrame, most: int = _MOST_POINTS) -> pd.DataFrame:
    """Return at most `most` evenly spaced rows of a curve, including its first and last."""
    return (
        curve if len(curve) <= most else curve.iloc[np.linspace(0, len(curve) - 1, most).round().astype(int)]
    )
