"""The season review as data. The page and all three documents show this one object."""

from dataclasses import dataclass, field

import pandas as pd

from fleetready.domain.messages import Plural, Text
from fleetready.reporting.charts.chart import Chart
from fleetready.reporting.tables.cells import in_units, plain_rows, share_decimals, written
from fleetready.reporting.tables.glossary import label, style
from fleetready.reporting.text.headlines import Figure

ROWS_PRINTED = 10


@dataclass(frozen=True)
class ReviewTable:
    """A whole table. The page and the printed forms show its first rows; the workbook has them all."""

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
        columns = [written(name, [row[name] for row in rows], digits) for name in first]
        return {
            "head": [label(name) for name in first],
            "numeric": [style(name) != "text" for name in first],
            "rows": [list(row) for row in zip(*columns, strict=True)],
            "note": more if len(first) < len(self.frame) else "",
        }


@dataclass(frozen=True)
class Section:
    """`cards` is a table of actions, which is shown as a list."""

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
    """The summary, the figures and the `opening` sections make a first page that can be read alone."""

    title: Text
    about: Text
    summary: list[Text]
    figures: list[Figure]
    opening: list[Section] = field(default_factory=list)
    details: list[Section] = field(default_factory=list)

    @property
    def sections(self) -> list[Section]:
        return [*self.opening, *self.details]
