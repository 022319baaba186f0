"""Compares machines or repairs grouped by a column that the user chooses, such as cost by mechanic."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetready.analysis.changes.columns import Grouping, grouping, restates_outcome
from fleetready.analysis.changes.comparing import COST, HOURS, LIFE, MEASURES, RATE, Comparer
from fleetready.analysis.changes.scan import scan
from fleetready.analysis.confidence import LEVEL
from fleetready.analysis.lives.life_study import MOST_GROUPS, LifeStudy
from fleetready.analysis.lives.spells import sample_of
from fleetready.analysis.lives.survival import kaplan_meier
from fleetready.analysis.study import Study, cached_across_settings
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message
from fleetready.domain.typed.inputs import find_name

COMPARISON_COLUMNS = Columns(
    "measure", "component", "group", "count", "value", "ratio", "low", "high", "verdict"
)


@dataclass(frozen=True)
class Comparison:
    """A table that compares groups of machines or repairs by one measure, such as cost by mechanic.

    Rows with no component cover all components. `is_restating` is true if the column that defines the groups
    only restates how long or costly the repairs were.
    """

    by: Grouping
    measure: str
    rows: pd.DataFrame
    is_restating: bool = False


def measures_for(study: Study, by: Grouping) -> list[str]:
    """Return the measures, such as cost, for comparing groups of machines or repairs, most natural first."""
    stops = study.timeline.stops
    has = {
        HOURS: (stops.failure & (stops.end > stops.start)).any(),
        COST: (stops.failure & (stops.cost > 0)).any(),
    }
    order = [RATE, HOURS, COST, LIFE] if by.describes == "machine" else [HOURS, LIFE, COST]
    order.sort(key=lambda measure: (measure, by.role) != (LIFE, "supplier") or by.describes == "machine")
    return [measure for measure in order if has.get(measure, True)]


@cached_across_settings
def compare(
    study: Study, header: str, measure: str | None = None, component: str | None = None
) -> Comparison:
    """Compare the machines or repairs grouped by the column `header`, for one component or all together.

    With no component, failure rates and lives are also compared for each common component. The ratios are
    adjusted for what the automatic search has found in other columns. Trying one column after another must
    not turn up a false culprit, so the intervals are widened to hold jointly over the table's rows and over
    all the columns searched.
    """
    scanned = scan(study)
    study = scanned.study
    if not (study.has_data and study.timeline.is_failure.any()):
        raise FleetError(Message("There are no failures in this selection to compare."))
    by, components = grouping(study, header), study.data.components
    measure = find_name(measure, list(MEASURES), "measure") if measure else measures_for(study, by)[0]
    if measure == RATE and by.describes == "repair":
        raise FleetError(
            Message(
                "“{header}” differs from one repair of a machine to the next, so it has no hours to count "
                "failures in. Compare it by repair hours, by cost or by the life after a repair.",
                header=by.header,
            )
        )
    comparer = Comparer(study)
    parts: list[int | None] = [None, *(comparer.exposure.parts if measure in (RATE, LIFE) else ())]
    if component:
        parts = [components.index(find_name(component, components, "component"))]
    elif len(parts) == 2 and comparer.exposure.is_of(parts[1]).all():
        parts = parts[1:]
    found = {
        part: comparer.groups(by, measure, part, scanned.known_apart_from(by.header))
        for part in parts
        if by.names
    }
    judged = [
        np.count_nonzero(np.isfinite(each.contrasts.error * each.contrasts.log_ratio))
        for each in found.values()
    ]
    tests, rows = max(sum(1 if count == 2 else count for count in judged), 1), []
    for part, groups in found.items():
        ratios = np.exp(groups.contrasts.log_ratio)
        margins = np.exp(
            groups.contrasts.margins((1 - LEVEL) / tests / max(len(scanned.columns), 1)).clip(max=20)
        )
        for place in np.flatnonzero(groups.units):
            low, high = ratios[place] / margins[place], ratios[place] * margins[place]
            verdict = "higher" if low > 1 else "lower" if high < 1 else "unclear"
            name = None if part is None else components[part]
            figures = (int(groups.count[place]), groups.value[place], ratios[place], low, high)
            rows.append((measure, name, by.names[place], *figures, verdict))
    frame = COMPARISON_COLUMNS.from_rows(rows).astype({"component": "str"})
    return Comparison(by, measure, frame, measure in (HOURS, COST) and restates_outcome(study, by))


def curves_by(study: Study, by: Grouping, component: str) -> tuple[dict[str, pd.DataFrame], str]:
    """Return a component's survival curve in each of the largest groups, as by supplier, and the age unit."""
    lives, stops = LifeStudy(study).lives(component), study.timeline.stops
    if by.describes == "machine":
        codes = pd.Series(np.append(by.codes, -1)[lives.rows.machine_index.to_numpy(int)], lives.rows.index)
    else:
        codes = lives.rows.record.map(pd.Series(by.codes, stops.id).groupby(level=0).last()).fillna(-1)
    rows = lives.rows[(codes >= 0) & (lives.rows.hours > 0)]
    largest = sorted(codes[rows.index].value_counts().index[:MOST_GROUPS])
    curves = {
        by.names[int(code)]: kaplan_meier(*sample_of(rows[codes[rows.index] == code])) for code in largest
    }
    return curves, lives.unit
