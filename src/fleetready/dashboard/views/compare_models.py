"""The sections of the Compare models page."""

from functools import partial

import pandas as pd
import streamlit as st

from fleetready.dashboard.shell.page import View, link
from fleetready.dashboard.widgets.display import download, show_chart
from fleetready.dashboard.widgets.editors import edit_table
from fleetready.dashboard.widgets.inputs import choose
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import aside, how_computed, lead, notice, say
from fleetready.domain.kinds import MODEL_KINDS
from fleetready.domain.wording import hours, listing, percent, round_percent
from fleetready.planning.models import design_check, maintainability
from fleetready.reporting.charts import plan_charts
from fleetready.reporting.charts.chart import PALETTE
from fleetready.reporting.files.templates import template_workbook
from fleetready.reporting.text import explanations, plan_sentences


def compare(view: View) -> None:
    data = view.study.data
    known = maintainability.model_names(data)
    if not known:
        lead("There are no machine models to compare yet.")
        say(
            "Fill in the template and upload it, or type the figures under “Inputs”. Any one sheet is "
            "enough to start."
        )
        _offer_template()
        return
    with st.container(horizontal=True):
        base = choose("Base model", known, "base model", width=280)
        rest = [name for name in known if name != base]
        others = st.multiselect("Compare with", rest, rest[:3], max_selections=len(PALETTE), width=420)
    models = [base, *others]
    comparison = maintainability.compare_models(data, base, others)
    lead(plan_sentences.model_verdict(comparison, base))
    if (chart := plan_charts.model_ratios(comparison, base)).series:
        show_chart(chart)
    titled = comparison.assign(
        index=comparison["index"].map(lambda name: maintainability.INDICES[name].title)
    )
    missing = titled[titled.missing != ""].groupby(["model", "missing"], sort=False)["index"]
    notice(
        (f"{model} lacks: {listing(names.str.lower(), 3)}. {add}" for (model, add), names in missing),
        "warning",
    )
    show_table(_side_by_side(titled, base), "indices", title="Every index")
    _details(view, models)
    how_computed(explanations.MODELS)


def _side_by_side(comparison: pd.DataFrame, base: str) -> pd.DataFrame:
    """Return a row for each index: the base's value, then each other model's with its ratio."""
    models = {model: rows.set_index("index") for model, rows in comparison.groupby("model", sort=False)}
    columns = {f"Base: {base}": models[base].value}
    for model, rows in list(models.items())[1:]:
        whose = "" if len(models) == 2 else f", {model}"
        columns |= {
            f"Model: {model}": rows.value,
            f"Ratio{whose}": rows.ratio,
            f"Verdict{whose}": rows.verdict,
        }
    return pd.DataFrame(columns).assign(better=models[base].better).reset_index()


def _details(view: View, models: list[str]) -> None:
    data = view.study.data
    operations = pd.concat(maintainability.operation_labour(data, model) for model in models)
    if len(operations):
        show_chart(plan_charts.labour_by_kind(operations))
    if len(awkward := operations[operations.auxiliary_share > 0.5].sort_values("auxiliary", ascending=False)):
        show_table(
            awkward,
            "awkward operations",
            "model operation kind main_hours auxiliary_hours auxiliary_share",
            "Where getting at the part takes longer than the work",
        )
    if len(parts := pd.concat(maintainability.part_repairability(data, model) for model in models)):
        columns = "model assembly part price repair_cost repair_economy adaptability repairability"
        show_table(
            parts.sort_values("repair_economy"), "parts", columns, "Parts, least worth repairing first"
        )
        assemblies = pd.concat(maintainability.assembly_repairability(data, model) for model in models)
        show_table(assemblies, "assemblies", "model assembly price adaptability repairability", "Assemblies")
    if len(measured := design_check.field_labour(view.study, models)):
        show_table(measured, "field labour", title="Specific repair labour: the maker's, and the log's")
        aside("The log's hands-on hours count as the work of one person.")


def design(view: View) -> None:
    predicted = view.study.data.tables["model_components"]
    if predicted.empty:
        lead("A design check takes the predicted life and repair time of each component.")
        say("Add them under “Inputs”, in the table “Predicted lives”.")
        return
    with st.container(horizontal=True):
        model = choose("Model", list(predicted.model.unique()), "designed model", width=280)
        target = (
            st.number_input(
                "Target availability (%)", value=100 * view.study.target, step=0.1, format="%g", width=200
            )
            / 100
        )
    found = design_check.check_design(predicted[predicted.model == model], target)
    slow = found.components.component[found.components.flagged]
    verdict = (
        f"For {round_percent(target)}, {listing(slow)} must be repaired faster or last longer."
        if len(slow)
        else "Every component is within its allowed time."
    )
    lead(
        f"{model} would be available {percent(found.availability)} of the time, with a mean repair of "
        f"{hours(found.mean_repair_hours)}. {verdict}"
    )
    columns = "component life_hours mean_repair_hours share allowed_hours flagged needed_life_hours"
    show_table(
        found.components,
        "design check",
        columns,
        labels={"share": "Share of failures", "life_hours": "Predicted life (h)"},
    )


def inputs(view: View) -> None:
    _offer_template()
    edit_table(view, choose("Table", MODEL_KINDS, "model table", lambda kind: kind.label))


def _offer_template() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        download("Template workbook", "models template.xlsx", partial(template_workbook, MODEL_KINDS))
        link("upload", "Upload the filled workbook", "upload_file")
