"""Loading uploaded files' columns, and guessing what each holds, such as suppliers, mainly by header."""

from dataclasses import replace

import numpy as np

from fleetready.domain.data.kept_columns import KeptColumn
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.roles import role_of
from fleetready.store.file.workspace import Workspace
from fleetready.store.sheets.kept_columns import read_columns


def kept_columns(workspace: Workspace, header: str | None) -> list[KeptColumn]:
    """Return the uploaded columns, or only `header`, each with a guessed role such as supplier.

    Cells like "n/a" count as empty.
    """
    found = []
    for column in read_columns(workspace, header):
        is_said = np.array([not lexicon.is_empty(value) for value in column.values], bool)
        values = [value for value, said in zip(column.values, is_said, strict=True) if said]
        rows = is_said[column.codes]
        found.append(
            replace(
                column,
                role=role_of(column.header, values),
                values=values,
                records=column.records[rows],
                codes=(np.cumsum(is_said) - 1)[column.codes[rows]],
            )
        )
    return found
