"""The Compare models page: will one machine model take less labour to keep running than another?"""

from collections.abc import Iterator
from functools import partial

import pandas as pd
import streamlit as st

from fleetready.dashboard.shell.navigation import link
from fleetready.dashboard.shell.page import Page, open_page
from fleetready.dashboard.widgets.charts import show_chart
from fleetready.dashboard.widgets.downloads import download
from fleetready.dashboard.widgets.editors import edit_table
from fleetready.dashboard.widgets.inputs import choose, choose_several, target_input
from fleetready.dashboard.widgets.sections import choose_section
from fleetready.dashboard.widgets.tables import show_table
from fleetready.dashboard.widgets.text import aside, how_computed, lead, notice, say
from fleetready.domain.kinds import MODEL_KINDS
from fleetready.domain.text.messages import Message, Text, tr
from fleetready.domain.text.phrases import hours, listing, paragraph, percent, round_percent, within_sentence
from fleetready.planning.models import design_check, maintainability
from fleetready.reporting.charts import plan_charts
from fleetready.reporting.charts.chart import PALETTE
from fleetready.reporting.files.templates import template_workbook
from fleetready.reporting.tables.cells import for_display
from fleetready.reporting.text import explanations
from fleetready.reporting.text.findings import tell
from fleetready.reporting.text.plans import plan_sentences
from fleetready.reporting.text.titles import INDEX_TITLES


def show() -> None:
    page = open_page(filters=())
    choose_section(
        {Message("Compare"): _compare, Message("Design check"): _design, Message("Inputs"): _inputs}
    )(page)


def _compare(page: Page) -> None:
    data = page.study.data
    known = maintainability.model_names(data)
    if not known:
        lead(Message("There are no machine models to compare yet."))
        say(
            Message(
                "Fill in the template and upload it, or type the figures under “Inputs”. Any one sheet "
                "is enough to start."
            )
        )
        _offer_template()
        return
    with st.container(horizontal=True):
        base = choose(Message("Base model"), known, "base model", width=280)
        rest = [name for name in known if name != base]
        others = choose_several(
            Message("Compare with"), rest, rest[:3], max_selections=len(PALETTE), width=420
        )
    models = [base, *others]
    comparison = maintainability.compare_models(data, base, others)
    lead(plan_sentences.model_verdict(comparison, base))
    if (chart := plan_charts.model_ratios(comparison, base)).series:
        show_chart(chart)
    notice(_gaps(comparison), "warning")
    show_table(_side_by_side(comparison, base), "indices", title=Message("Every index"))
    _details(page, models)
    how_computed(explanations.MODELS)


def _gaps(comparison: pd.DataFrame) -> Iterator[Text]:
    missing = comparison[comparison.value.isna()]
    for (model, advice), names in missing.groupby(["model", "missing"], sort=False)["index"]:
        indices = listing((within_sentence(INDEX_TITLES[name]) for name in names), 3)
        yield paragraph(Message("{model} lacks: {indices}.", model=model, indices=indices), tell(advice))


def _side_by_side(comparison: pd.DataFrame, base: str) -> pd.DataFrame:
    """Return a table that compares machine models, with a row for each measure of ease of maintenance.

    The columns hold the `base` model's value, then each other model's value, ratio to the base and verdict.
    """
    models = {model: rows.set_index("index") for model, rows in comparison.groupby("model", sort=False)}
    columns = {tr("Base: {base}", base=base): models[base].value}
    for model, rows in list(models.items())[1:]:
        is_only_one = len(models) == 2
        columns |= {
            tr("Model: {model}", model=model): rows.value,
            tr("Ratio") if is_only_one else tr("Ratio, {model}", model=model): rows.ratio,
            tr("Verdict") if is_only_one else tr("Verdict, {model}", model=model): for_display(rows).verdict,
        }
    return pd.DataFrame(columns).assign(better=models[base].better).reset_index()


def _details(page: Page, models: list[str]) -> None:
    data = page.study.data
    operations = pd.concat(maintainability.operation_labour(data, model) for model in models)
    if len(operations):
        show_chart(plan_charts.labour_by_kind(operations))
    if len(awkward := operations[operations.auxiliary_share > 0.5].sort_values("auxiliary", ascending=False)):
        show_table(
            awkward,
            "awkward operations",
            ["model", "operation", "kind", "main_hours", "auxiliary_hours", "auxiliary_share"],
            Message("Where getting at the part takes longer than the work"),
        )
    if len(parts := pd.concat(maintainability.part_repairability(data, model) for model in models)):
        columns = [
            "model",
            "assembly",
            "part",
            "price",
            "repair_cost",
            "repair_economy",
            "adaptability",
            "repairability",
        ]
        show_table(
            parts.sort_values("repair_economy"),
            "parts",
            columns,
            Message("Parts, least worth repairing first"),
        )
        assemblies = pd.concat(maintainability.assembly_repairability(data, model) for model in models)
        show_table(
            assemblies,
            "assemblies",
            ["model", "assembly", "price", "adaptability", "repairability"],
            Message("Assemblies"),
        )
    if len(measured := design_check.field_labour(page.study, models)):
        show_table(
            measured, "field labour", title=Message("Specific repair labour: the maker's, and the log's")
        )
        aside(Message("The log's hands-on hours count as the work of one person."))


def _design(page: Page) -> None:
    predicted = page.study.data.tables["model_components"]
    if predicted.empty:
        lead(Message("A design check takes the predicted life and repair time of each component."))
        say(Message("Add them under “Inputs”, in the table “Predicted lives”."))
        return
    with st.container(horizontal=True):
        model = choose(Message("Model"), list(predicted.model.unique()), "designed model", width=280)
        target = target_input(page.study.target, "design target")
    found = design_check.check_design(predicted[predicted.model == model], target)
    slow = found.components.component[found.components.flagged]
    aim, components = round_percent(target), listing(slow)
    if not len(slow):
        verdict = Message("Every component is within its allowed time.")
    elif found.availability < target:
        verdict = Message(
            "For {target}, {components} must be repaired faster or last longer.",
            target=aim,
            components=components,
        )
    else:
        verdict = Message(
            "That meets {target}. The most is to be gained from {components}.",
            target=aim,
            components=components,
        )
    lead(
        paragraph(
            Message(
                "{model} would be available {availability} of the time, with a mean repair of "
                "{mean_repair_hours}.",
                model=model,
                availability=percent(found.availability),
                mean_repair_hours=hours(found.mean_repair_hours),
            ),
            verdict,
        )
    )
    columns = [
        "component",
        "life_hours",
        "mean_repair_hours",
        "share",
        "allowed_hours",
        "flagged",
        "needed_life_hours",
    ]
    show_table(
        found.components,
        "design check",
        columns,
        labels={"share": Message("Share of failures"), "life_hours": Message("Predicted life (h)")},
        leads=False,
    )


def _inputs(page: Page) -> None:
    _offer_template()
    edit_table(
        page.workspace,
        page.study,
        choose(Message("Table"), MODEL_KINDS, "switch table", lambda kind: kind.label),
    )


def _offer_template() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        download(
            Message("Template workbook"), "models template.xlsx", partial(template_workbook, MODEL_KINDS)
        )
        link("upload", Message("Upload the filled workbook"), "upload_file")
