"""Studies of a workspace, kept for as long as its revision stands."""

import threading
from collections import OrderedDict
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from fleetready.analysis.study import Study
from fleetready.analysis.timeline.periods import Selection
from fleetready.analysis.timeline.stop_log import History, read_history
from fleetready.domain.records import to_seconds
from fleetready.store.loading import load
from fleetready.store.workspace import Workspace

_MOST_WORKSPACES = 8
_MOST_STUDIES = 12
_MOST_RECORDS_KEPT = 8_000_000
_FRESH_SECONDS = 600


@dataclass
class _Kept:
    revision: str = ""
    history: History | None = None
    studies: OrderedDict[object, Study] = field(default_factory=OrderedDict)
    lock: threading.Lock = field(default_factory=threading.Lock)


# The farms that a person may see are part of the key, so no one is served another's figures.
_kept: OrderedDict[tuple[Path, frozenset[str] | None], _Kept] = OrderedDict()
_lock = threading.Lock()


def open_study(
    workspace: Workspace,
    selection: Selection | None = None,
    method: str | None = None,
    target: float | None = None,
    now: datetime | None = None,
) -> Study:
    """Return a study of the workspace as it is at this moment, or as if it were `now`."""
    with _lock:
        kept = _kept.setdefault(key := (workspace.path, workspace.access.farms), _Kept())
        _kept.move_to_end(key)
        while len(_kept) > _MOST_WORKSPACES:
            _kept.popitem(last=False)
    with kept.lock:
        revision = workspace.revision()
        if kept.history is None or kept.revision != revision:
            kept.history = None
            kept.studies.clear()
            kept.history, kept.revision = read_history(load(workspace)), revision
        seconds = to_seconds(now or datetime.now())
        asked = Study(kept.history, selection or Selection(), seconds, method, target)
        whole = _recent(kept, Study(kept.history, Selection(asked.selection.farm), seconds, method, target))
        if asked.selection.first_day or asked.selection.last_day:
            return _recent(kept, whole.sibling(asked.selection))
        return whole.over(season=asked.selection.season)


def _recent(kept: _Kept, study: Study) -> Study:
    """Return a fresh enough study like this one, or else keep this one in place of the least used."""
    earlier = kept.studies.pop(key := (study.selection, study.method, study.target), None)
    if earlier and abs(study.now - earlier.now) < _FRESH_SECONDS:
        study = earlier
    kept.studies[key] = study
    most = min(_MOST_STUDIES, max(2, _MOST_RECORDS_KEPT // (len(study.history.log) + 1)))
    while len(kept.studies) > most:
        kept.studies.popitem(last=False)
    return study
