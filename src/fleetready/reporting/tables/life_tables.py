"""Tables of survival curves and fitted life distributions, for one component or all, with notes on them."""

import numpy as np
import pandas as pd

from fleetready.analysis.lives.fitting import REACH
from fleetready.analysis.lives.laws import Law
from fleetready.analysis.lives.life_study import LifeStudy
from fleetready.analysis.study import Study
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import distinct_texts, labelled, paragraph
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.fleet import life_sentences
from fleetready.reporting.text.fleet.life_sentences import TABLE_SPREAD

Rows = tuple[pd.DataFrame, list[Text | None]]
SURVIVAL_COLUMNS = Columns("component", "hours", "survival", "low", "high", "at_risk", "failures", "age_unit")
LAW_COLUMNS = Columns("component", "mean_hours", "spread_hours", "b10_hours")
LIFE_SUMMARY_COLUMNS = Columns(
    "component", "failures", "mean_hours", "b10_hours", "between_failures", "age_unit", "verdict"
)

_VERDICTS = {
    "wear-out": Message("Wears out."),
    "early": Message("Often fails soon after a repair."),
    "none": Message("Shows no ageing."),
    "unknown": Message("It is too soon to tell whether it ages."),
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
            ages = np.append(0, law.quantile(np.arange(1, 100) / 100))
            curves.append(
                pd.DataFrame(
                    {"component": name, "hours": ages, "survival": law.survival(ages), "age_unit": "hours"}
                ).drop_duplicates()
            )
            notes.append(paragraph(Message("Normal curves from the component table."), TABLE_SPREAD))
            continue
        notes.append(life_sentences.machine_type_note(life, name))
        for each in life.of_one_type(name).in_each_unit(name, new_at_start):
            lives, curve = each.lives(name, new_at_start), each.curve(name, new_at_start)
            curves.append(
                curve[curve.failures > 0]
                .assign(component=name, age_unit=lives.unit)
                .astype({"at_risk": int, "failures": int})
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
        notes.append(life_sentences.machine_type_note(life, name))
        for each in life.of_one_type(name).in_each_unit(name, new_at_start):
            lives, fits = each.lives(name, new_at_start), each.fits(name, new_at_start)
            wear = each.wear(name, new_at_start)
            tables.append(fits.table().assign(ageing=wear.verdict, age_unit=lives.unit, component=name))
            said = (
                life_sentences.best_fit(lives, fits),
                life_sentences.ageing(lives, fits, wear),
                *map(tell, lives.notes),
            )
            notes += [labelled(name, note) for note in said if note]
    rows = pd.concat([table for table in tables if len(table)] or tables[:1])
    return rows[["component", *rows.columns[:-1]]], notes


def law_summary(laws: dict[str, Law]) -> pd.DataFrame:
    rows = [(name, law.mean_hours, law.spread, law.quantile(0.1)) for name, law in laws.items()]
    return LAW_COLUMNS.from_rows(rows).sort_values("mean_hours")


_AGES = [f"{name}{end}" for name in ("mean_", "b10_") for end in ("hours", "low", "high")]

_AGES += ["scale", "scale_low", "scale_high"]


def within_reach(fitted: pd.DataFrame) -> pd.DataFrame:
    """Return a table of fitted life distributions, with ages over twice the longest life seen blanked out."""
    ages = fitted[_AGES].astype(float)
    return fitted.assign(**ages.mask(ages.gt(REACH * fitted.longest_hours, axis=0)))


def life_summary(life: LifeStudy, components: list[str]) -> pd.DataFrame:
    """Return one row for each component: how long it lasts, and whether it wears out."""
    return LIFE_SUMMARY_COLUMNS.from_rows(_summarised(life.of_one_type(name), name) for name in components)


def _chosen(study: Study, component: str | None) -> list[str]:
    life = LifeStudy(study)
    chosen = [life.find(component)] if component else [*life.components, *life.tabled_components]
    if not chosen:
        raise FleetError(Message("There are no failures or lives in this selection."))
    return chosen


def _summarised(life: LifeStudy, component: str) -> dict[str, object]:
    lives, fits = life.lives(component), life.fits(component)
    row: dict[str, object] = {"component": component, "failures": lives.failures, "age_unit": lives.unit}
    if lives.between_failures:
        return row | {
            "between_failures": lives.mean_between,
            "verdict": Message("Not the life of a single part."),
        }
    if not fits.best:
        return row | {"verdict": Message("Too few failures.")}
    ages = {"mean_hours": fits.best.law.mean_hours, "b10_hours": fits.best.law.quantile(0.1)}
    within = {name: age for name, age in ages.items() if not fits.is_beyond_data(age)}
    beyond = life_sentences.outlived(lives)
    verdict = paragraph(_VERDICTS[life.wear(component).verdict], None if "mean_hours" in within else beyond)
    return row | within | {"verdict": verdict}
