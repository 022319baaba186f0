"""The Python API. The commands are thin wrappers of it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypedDict, Unpack

import pandas as pd

from fleetready.analysis.periods import Selection
from fleetready.analysis.study import Study, available_methods
from fleetready.errors import FleetError
from fleetready.exports import export_records, search_of
from fleetready.locations import workspace_path
from fleetready.reporting import sentences
from fleetready.store import changes, settings
from fleetready.store.records import Search
from fleetready.store.workspace import Workspace
from fleetready.studies import open_study
from fleetready.wording import round_percent

if TYPE_CHECKING:
    from fleetready.importing.report import ImportReport

_WORKING_COLUMNS = ["machine_index", "squared_hours"]


class Scope(TypedDict, total=False):
    """What an analysis looks at. Days are dates or ISO texts, and both are included."""

    farm: str | None
    season: str | None
    first_day: date | str | None
    last_day: date | str | None


class Fleet:
    """A workspace.

    Analyses return frames with the commands' fields, and their caveats in `attrs["notes"]`.
    """

    def __init__(self, path: str | Path | None = None) -> None:
        self._workspace = Workspace(workspace_path(path))

    def import_file(
        self,
        path: str | Path,
        *,
        columns: Mapping[str, str | Sequence[str]] | None = None,
        kind: str | None = None,
        farm: str | None = None,
        machine: str | None = None,
        date_order: Literal["day", "month", "year"] | None = None,
        decimal: Literal[".", ","] | None = None,
        units: Mapping[str, str] | None = None,
        kind_words: Mapping[str, str] | None = None,
        encoding: str | None = None,
        dry_run: bool = False,
    ) -> list["ImportReport"]:
        """Import a file, and return one report for each kind of table in it."""
        from fleetready.importing import importer, mapping

        options = mapping.Mapping(
            kind,
            mapping.options_from(columns or {}),
            constants={name: value for name, value in (("farm", farm), ("machine", machine)) if value},
            words=dict(kind_words or {}),
            units=dict(units or {}),
            date_order=date_order,
            decimal=decimal,
        )
        return importer.import_file(self._workspace, Path(path), options, encoding, dry_run)

    def undo(self, import_id: int) -> None:
        changes.undo(self._workspace, import_id)

    def add_season(
        self, name: str, first_day: date | str, last_day: date | str, *, farm: str | None = None
    ) -> None:
        settings.add_season(self._workspace, name, _day(first_day), _day(last_day), farm)

    def set_target(self, target: float) -> None:
        settings.set_target(self._workspace, target)

    def availability(
        self, by: Literal["machine", "farm"] = "machine", *, method: str | None = None, **scope: Unpack[Scope]
    ) -> pd.DataFrame:
        if by not in ("machine", "farm"):
            raise FleetError(f"Availability is by machine or by farm, not by “{by}”.")
        study = self._measured(scope, method)
        notes = [
            sentences.readiness(study) if study.has_data else sentences.why_no_availability(study),
            *sentences.caveats(study),
        ]
        if by == "farm":
            return _result(study.farms, study, [*notes, sentences.ranking_reason(study.farms)])
        return _result(study.machines, study, notes)

    def flags(
        self,
        *,
        target: float | None = None,
        method: str | None = None,
        include_all: bool = False,
        **scope: Unpack[Scope],
    ) -> pd.DataFrame:
        study = self._measured(scope, method, target)
        flags = study.flags if include_all else study.flags[study.flags.flagged]
        return _result(
            flags, study, [f"Target: {round_percent(study.target)}.", sentences.slow_repairs(study)]
        )

    def survival(
        self, component: str | None = None, *, new_at_start: bool = False, **scope: Unpack[Scope]
    ) -> pd.DataFrame:
        """Return each step of the Kaplan-Meier curve; with only a component table, points of a
        normal curve.
        """
        from fleetready.reporting import life_tables

        study = self._study(scope)
        rows, notes = life_tables.survival_rows(study, component, new_at_start)
        return _result(rows, study, notes)

    def fit(
        self, component: str | None = None, *, new_at_start: bool = False, **scope: Unpack[Scope]
    ) -> pd.DataFrame:
        from fleetready.reporting import life_tables

        study = self._study(scope)
        rows, notes = life_tables.fit_rows(study, component, new_at_start)
        return _result(rows, study, notes)

    def trend(
        self,
        component: str | None = None,
        *,
        by: Literal["fleet", "machine"] = "fleet",
        **scope: Unpack[Scope],
    ) -> pd.DataFrame:
        """Return the mean cumulative function, or by machine the tests for a trend."""
        from fleetready.reporting.life_sentences import worsening

        study = self._measured(scope, "observed")
        component = component and study.life.find(component)
        trends = study.life.trends(component)
        return _result(
            trends if by == "machine" else study.life.mean_cumulative(component), study, [worsening(trends)]
        )

    # METHODS

    def export(self, path: str | Path, **scope: Unpack[Scope]) -> int:
        """Write the records as .csv, .xlsx or .parquet, and return their number."""
        search = search_of(self._study(scope)) if any(scope.values()) else Search()
        self._require_workspace()
        return export_records(self._workspace, Path(path), search)

    def _require_workspace(self) -> None:
        if not self._workspace.path.exists():
            raise FleetError(f"There is no workspace at {self._workspace.path} yet. Import a file first.")

    def _study(self, scope: Scope, method: str | None = None, target: float | None = None) -> Study:
        if strangers := set(scope) - set(Scope.__annotations__):
            raise TypeError(f"unexpected keyword argument {strangers.pop()!r}")
        self._require_workspace()
        first, last = (
            _day(value) if value else None for value in (scope.get("first_day"), scope.get("last_day"))
        )
        return open_study(
            self._workspace, Selection(scope.get("farm"), scope.get("season"), first, last), method, target
        )

    def _measured(self, scope: Scope, method: str | None = None, target: float | None = None) -> Study:
        """Return a study for figures that need a log or a component table."""
        study = self._study(scope, method, target)
        there = available_methods(study.data)
        if study.method not in there and (there or method):
            needed = "a breakdown log" if study.is_observed else "a component table"
            raise FleetError(f"This needs {needed}, and the workspace has none. Import one first.")
        return study


def _day(value: date | str) -> date:
    try:
        return (
            date.fromisoformat(value) if isinstance(value, str) else date(value.year, value.month, value.day)
        )
    except ValueError:
        raise FleetError(f"“{value}” is not a date. Write it as 2024-06-30.") from None


def _result(frame: pd.DataFrame, study: Study | None, notes: Iterable[str | None]) -> pd.DataFrame:
    result = frame.drop(columns=_WORKING_COLUMNS, errors="ignore").reset_index(drop=True)
    has_figures = study is not None and available_methods(study.data)
    about = (
        [f"{sentences.METHOD_TITLES[study.method]}. Period: {study.period_label}."]
        if study and has_figures
        else []
    )
    result.attrs["notes"] = [*about, *filter(None, notes)]
    return result
