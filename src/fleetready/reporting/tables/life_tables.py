"""Curves and fits of one component or of all, as flat tables with their notes."""

import numpy as np
import pandas as pd

from fleetready.analysis.lives.laws import Law
from fleetready.analysis.lives.life_study import TABLE_SPREAD
from fleetready.analysis.study import Study
from fleetready.domain.errors import FleetError
from fleetready.reporting.text import life_sentences

Rows = tuple[pd.DataFrame, list[str | None]]
_CURVE = ["component", "hours", "survival", "low", "high", "at_risk", "failures"]


def survival_rows(study: Study, component: str | None, new_at_start: bool) -> Rows:
    life, curves, notes = study.life, [], list[str | None]()
    for name in _chosen(study, component):
        if name in life.tabled_components:
            try:
                law = life.table_law(name)
            except FleetError as refusal:
                notes.append(str(refusal))
                continue
            hours = np.append(0, law.quantile(np.arange(1, 100) / 100))
            curves.append(
                pd.DataFrame(
                    {"component": name, "hours": hours, "survival": law.survival(hours)}
                ).drop_duplicates()
            )
            notes.append(f"Normal curves from the component table. {TABLE_SPREAD}")
        else:
            lives, curve = life.lives(name, new_at_start), life.curve(name, new_at_start)
            curves.append(
                curve[curve.failures > 0].assign(component=name).astype({"at_risk": int, "failures": int})
            )
            notes += [life_sentences.lasts(lives, curve), *(f"{name}: {note}" for note in lives.notes)]
    rows = pd.concat(curves) if curves else pd.DataFrame()
    return rows.reindex(columns=_CURVE), list(dict.fromkeys(notes))


def fit_rows(study: Study, component: str | None, new_at_start: bool) -> Rows:
    life, tables, notes = study.life, [], list[str | None]()
    for name in _chosen(study, component):
        if name in life.tabled_components:
            raise FleetError(
                "A fit takes single lives, from a log or a list of lives; a component table has only "
                "their means."
            )
        lives, fits = life.lives(name, new_at_start), life.fits(name, new_at_start)
        tables.append(fits.table().assign(component=name))
        said = (life_sentences.best_fit(lives, fits), life_sentences.ageing(lives, fits), *lives.notes)
        notes += [f"{name}: {note}" for note in said if note]
    rows = pd.concat([table for table in tables if len(table)] or tables[:1])
    return rows[["component", *rows.columns[:-1]]], notes


def law_summary(laws: dict[str, Law]) -> pd.DataFrame:
    rows = [(name, law.mean_hours, law.spread, law.quantile(0.1)) for name, law in laws.items()]
    return pd.DataFrame(rows, columns=["component", "mean_hours", "spread_hours", "b10_hours"]).sort_values(
        "mean_hours"
    )


def _chosen(study: Study, component: str | None) -> list[str]:
    life = study.life
    chosen = [life.find(component)] if component else [*life.components, *life.tabled_components]
    if not chosen:
        raise FleetError("There are no failures or lives in this selection.")
    return chosen
