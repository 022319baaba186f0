"""Declarations of a DataFrame's columns, so that a mistyped column name raises an error at once."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


class Columns:
    """The column names of one kind of DataFrame, in order. A frame may lack the columns in `optional`.

    A column means the same in every frame; `reporting.tables.glossary` has its label and its format.
    """

    def __init__(self, *names: str, optional: Iterable[str] = ()) -> None:
        self.names, self._optional = names, frozenset(optional)
        self._require_declared(self._optional)

    def arrange(self, frame: "pd.DataFrame") -> "pd.DataFrame":
        """Return the frame with its columns in declared order. A missing or undeclared one is an error."""
        self._require_declared(frame.columns)
        return self.pick(frame, *self.names)

    def pick(self, frame: "pd.DataFrame", *names: str) -> "pd.DataFrame":
        """Return the named columns of a frame, skipping any optional ones that it does not have."""
        self._require_declared(names)
        return frame[[name for name in names if name in frame or name not in self._optional]]

    def from_rows(self, rows: Iterable[Any]) -> "pd.DataFrame":
        """Build a DataFrame from tuples in the declared column order, or from dicts that may omit columns."""
        import pandas as pd

        listed = list(rows)
        self._require_declared({name for row in listed if isinstance(row, dict) for name in row})
        return pd.DataFrame(listed, columns=list(self.names))

    def _require_declared(self, names: Iterable[str]) -> None:
        if strangers := [name for name in names if name not in self.names]:
            raise KeyError(strangers)
