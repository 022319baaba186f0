"""Preparing a frame for the API's callers: messages become text, and caveats go in `attrs["notes"]`."""

from collections.abc import Iterable

import pandas as pd

from fleetready.analysis.study import Study, available_methods
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import listing
from fleetready.reporting.tables.cells import with_unit_fields, worded
from fleetready.reporting.text.fleet.caveat_sentences import unconfirmed
from fleetready.reporting.text.fleet.fleet_sentences import period_title
from fleetready.reporting.text.fleet.proposal_sentences import from_text
from fleetready.reporting.text.titles import METHOD_TITLES

_WORKING_COLUMNS = ["machine_index", "squared_hours", "lacks_register", "machine_indices", "feeder_indices"]


def result(frame: pd.DataFrame, study: Study | None, notes: Iterable[Text | None]) -> pd.DataFrame:
    rows = worded(with_unit_fields(frame.drop(columns=_WORKING_COLUMNS, errors="ignore"))).reset_index(
        drop=True
    )
    has_figures = study is not None and available_methods(study.data)
    about = (
        [
            Message(
                "{method}. Period: {period}.", method=METHOD_TITLES[study.method], period=period_title(study)
            ),
            from_text(study),
            unconfirmed(study),
        ]
        if study and has_figures
        else []
    )
    rows.attrs["notes"] = list(dict.fromkeys(str(note) for note in (*about, *notes) if note))
    return rows


def without_effect(**options: object) -> Text | None:
    """Return a note that names those of `options` that were given, for a call that has no use for them."""
    given = [name for name, value in options.items() if value]
    return Message("This had no effect here: {options}.", options=listing(given)) if given else None
