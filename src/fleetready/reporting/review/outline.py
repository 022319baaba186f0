"""Classes that hold the season review's content, which the dashboard, PDF, XLSX and HTML all show."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from fleetready.domain.text.messages import Plural, Text
from fleetready.domain.text.names import DEFAULT_FARM, UNSPECIFIED
from fleetready.reporting.charts.chart import Chart
from fleetready.reporting.tables.cells import (
    filled_columns,
    format_column,
    in_units,
    plain_rows,
    share_decimals,
)
from fleetready.reporting.tables.glossary import label, style
from fleetready.reporting.text.fleet.headlines import Figure

ROWS_PRINTED = 10


@dataclass(frozen=True)
class ReviewTable:
    """A table in the season review. The dashboard, PDF and HTML show its first rows; the XLSX has all."""

    title: Text
    frame: pd.DataFrame

    def printed(self) -> dict[str, object]:
        first = in_units(self.frame.head(ROWS_PRINTED))
        more = Plural(
            "The first {shown} of {count} row; the XLSX review has them all.",
            "The first {shown} of {count} rows; the XLSX review has them all.",
            len(self.frame),
            shown=len(first),
        )
        rows, digits = plain_rows(first), share_decimals(first)
        columns = [format_column(name, [row[name] for row in rows], digits) for name in first]
        return {
            "head": [label(name) for name in first],
            "numeric": [style(name) != "text" for name in first],
            "rows": [list(row) for row in zip(*columns, strict=True)],
            "note": more if len(first) < len(self.frame) else "",
        }


@dataclass(frozen=True)
class Section:
    """One section of the season review: text, charts, tables, and in `cards` a list of advised actions."""

    title: Text
    text: list[Text]
    charts: list[Chart] = field(default_factory=list)
    tables: list[ReviewTable] = field(default_factory=list)
    cards: ReviewTable | None = None

    def listed(self) -> list[tuple[str, str]]:
        rows = plain_rows(self.cards.frame) if self.cards else []
        return [(row["action"], row["evidence"]) for row in rows]


@dataclass(frozen=True)
class Review:
    """The content of a season review: a short opening for an owner or a bank, and an appendix (`details`).

    The first sentences of the `summary`, the `figures` and the `opening` are meant to fit on two pages, and
    to be read alone.
    """

    title: Text
    about: Text
    summary: list[Text]
    figures: list[Figure]
    opening: list[Section] = field(default_factory=list)
    details: list[Section] = field(default_factory=list)
    leading: int = 1  # how many sentences of the summary head the first page

    @property
    def lead(self) -> list[Text]:
        return self.summary[: self.leading]

    @property
    def sections(self) -> list[Section]:
        return [*self.opening, *self.details]


def table_of(title: Text, frame: pd.DataFrame, columns: Sequence[str] = ()) -> list[ReviewTable]:
    unnamed = {"farm": DEFAULT_FARM, "component": UNSPECIFIED}
    columns = [name for name in columns if name not in unnamed or (frame[name] != unnamed[name]).any()]
    return [ReviewTable(title, filled_columns(frame, columns) if columns else frame)] if len(frame) else []


def without_blanks(*texts: Text | None) -> list[Text]:
    return [text for text in texts if text]
