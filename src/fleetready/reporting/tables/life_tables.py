"""Curves and fits of one component or of all, as flat tables with their notes."""

import numpy as np
import pandas as pd

from fleetready.analysis.lives.laws import Law
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.study import Study
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.messages import Message, Text
from fleetready.domain.phrases import distinct_texts, labelled, paragraph
from fleetready.reporting.text import life_sentences
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.life_sentences import TABLE_SPREAD

Rows = tuple[pd.DataFrame, list[Text | None]]
SURVIVAL_COLUMNS = Columns("component", "hours", "survival", "low", "high", "at_risk", "failures")
LAW_COLUMNS = Columns("component", "mean_hours", "spread_hours", "b10_hours")
LIFE_SUMMARY_COLUMNS = Columns("component", "failures", "mean_hours", "b10_hours", "verdict")
_VERDICTS = {
    "wear-out": Message("Wears out"),
    "early failure": Message("Fails early"),
    "unclear": Message("No clear ageing"),
}


def survival_rows(study: Study, component: str | None, new_at_start: bool) -> Rows:
    life, curves, notes = LifeStudy(study), [], list[Text | None]()
    for name in _chosen(study, component):
        if name in life.tabled_components:
            try:
                law = life.table_law(name)
            except FleetError as refusal:
                notes.append(refusal.message)
                continue
            hours = np.append(0, law.quantile(np.arange(1, 100) / 100))
            curves.append(
                pd.DataFrame(
                    {"component": name, "hours": hours, "survival": law.survival(hours)}
                ).drop_duplicates()
            )
            notes.append(paragraph(Message("Normal curves from the component table."), TABLE_SPREAD))
        else:
            lives, curve = life.lives(name, new_at_start), life.curve(name, new_at_start)
            curves.append(
                curve[curve.failures > 0].assign(component=name).astype({"at_risk": int, "failures": int})
            )
            notes += [
                life_sentences.lasts(lives, curve),
                *(labelled(name, tell(note)) for note in lives.notes),
            ]
    rows = pd.concat(curves) if curves else pd.DataFrame()
    return rows.reindex(columns=SURVIVAL_COLUMNS.names), [*distinct_texts(notes)]


def fit_rows(study: Study, component: str | None, new_at_start: bool) -> Rows:
    life, tables, notes = LifeStudy(study), [], list[Text | None]()
    for name in _chosen(study, component):
        if name in life.tabled_components:
            raise FleetError(
                Message(
                    "A fit takes single lives, from a log or a list of lives; a component table has only "
                    "their means."
                )
            )
        lives, fits = life.lives(name, new_at_start), life.fits(name, new_at_start)
        tables.append(fits.table().assign(component=name))
        said = (
            life_sentences.best_fit(lives, fits),
            life_sentences.ageing(lives, fits),
            *map(tell, lives.notes),
        )
        notes += [labelled(name, note) for note in said if note]
    rows = pd.concat([table for table in tables if len(table)] or tables[:1])
    return rows[["component", *rows.columns[:-1]]], notes


def law_summary(laws: dict[str, Law]) -> pd.DataFrame:
    rows = [(name, law.mean_hours, law.spread, law.quantile(0.1)) for name, law in laws.items()]
    return LAW_COLUMNS.from_rows(rows).sort_values("mean_hours")


def life_summary(life: LifeStudy, components: list[str]) -> pd.DataFrame:
    """Return one row for each component: how long it lasts, and whether it wears out."""
    rows = []
    for name in components:
        lives, fits = life.lives(name), life.fits(name)
        verdict = _VERDICTS[fits.ageing] if fits.best else Message("Too few failures")
        if lives.between_failures:
            verdict = Message("Times between failures")
        law = fits.best and fits.best.law
        rows.append(
            (
                name,
                lives.failures,
                law.mean_hours if law else np.nan,
                law.quantile(0.1) if law else np.nan,
                verdict,
            )
        )
    return LIFE_SUMMARY_COLUMNS.from_rows(rows)


def _chosen(study: Study, component: str | None) -> list[str]:
    life = LifeStudy(study)
    chosen = [life.find(component)] if component else [*life.components, *life.tabled_components]
    if not chosen:
        raise FleetError(Message("There are no failures or lives in this selection."))
    return chosen
