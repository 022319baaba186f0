"""Display names for internal codes, such as "No water" for "no-supply", and for machines and repairs."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from fleetready.domain.data.subjects import Subject
from fleetready.domain.kinds import KINDS, LOG
from fleetready.domain.kinds.fields import MEANING_TITLES
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import UNSPECIFIED, machine_name
from fleetready.domain.text.phrases import percent, within_sentence
from fleetready.domain.units.ages import UNIT_TITLES

if TYPE_CHECKING:
    import pandas as pd

METHOD_TITLES = {
    "observed": Message("Observed from the log"),
    "component-table": Message("From the component table"),
}
CRITERION_TITLES = {
    "reliability": Message("Permitted reliability"),
    "cost": Message("Lowest cost"),
    "max-availability": Message("Most availability within a cost"),
    "min-cost": Message("Lowest cost at a target"),
    "ideal-point": Message("Nearest the ideal point"),
}
INDEX_TITLES = {
    "servicing_labour": Message("Servicing labour"),
    "servicing_labour_cleaning": Message("Labour: cleaning"),
    "servicing_labour_lubrication": Message("Labour: lubrication"),
    "servicing_labour_fastening": Message("Labour: fastening"),
    "servicing_labour_adjustment": Message("Labour: adjustment"),
    "repair_labour": Message("Repair labour"),
    "servicing_adaptability": Message("Adaptability to servicing"),
    "repair_adaptability": Message("Adaptability to repair"),
    "servicing_operations": Message("Number of servicing operations"),
    "operations_cleaning": Message("Operations: cleaning"),
    "operations_lubrication": Message("Operations: lubrication"),
    "operations_fastening": Message("Operations: fastening"),
    "operations_adjustment": Message("Operations: adjustment"),
    "operations_repair": Message("Operations: repair"),
    "fluid_grades": Message("Grades of fuel and fluid"),
    "tool_use": Message("Tools for each point served"),
    "repeatability": Message("Repeatability of standard parts"),
    "repair_economy": Message("Economy of repairing parts"),
    "part_repairability": Message("Repairability of parts"),
    "assembly_repairability": Message("Repairability of assemblies"),
}
STATUS_TITLES: dict[str, Message] = {
    "Overdue": Message("Overdue"),
    "Due": Message("Due"),
    "Planned": Message("Planned"),
}
VERDICT_TITLES = {"better": Message("better"), "worse": Message("worse"), "same": Message("same")}
FORM_TITLES = {
    "line": Message("line"),
    "quadratic": Message("quadratic"),
    "exponential": Message("exponential"),
}
PROPOSAL_TITLES = {
    "supply": Message("Water supply"),
    "components": Message("Components"),
    "part-names": Message("Names of parts"),
    "odometers": Message("Odometers"),
    "meter-falls": Message("Meters that fell"),
    "same-stops": Message("One stop in two sources"),
    "open-repairs": Message("Repairs left open"),
    "seasons": Message("Seasons"),
    "period": Message("Period of the log"),
    "service-dates": Message("Years in service"),
    "jobs": Message("Jobs in several rows"),
}
FALL_TITLES = {
    "rolled-over": Message("It rolled over"),
    "changed": Message("It was changed"),
    "mistyped": Message("A reading was mistyped"),
}
CROP_TITLES = {
    "maize": Message("maize"),
    "potato": Message("potato"),
    "soybean": Message("soybean"),
    "cotton": Message("cotton"),
    "spring wheat": Message("spring wheat"),
    "sugar beet": Message("sugar beet"),
    "sunflower": Message("sunflower"),
    "sorghum": Message("sorghum"),
    "onion": Message("onion"),
    "tomato": Message("tomato"),
    "dry beans": Message("dry beans"),
    "sugarcane": Message("sugarcane"),
    "alfalfa": Message("alfalfa"),
}
SOIL_TITLES = {
    "sand": Message("sand"),
    "sandy loam": Message("sandy loam"),
    "loam": Message("loam"),
    "clay": Message("clay"),
}
MEASURE_TITLES = {
    "failure-rate": Message("How often they fail"),
    "repair-hours": Message("How long repairs take"),
    "cost": Message("What repairs cost"),
    "life-after": Message("Life after a repair"),
}
PER_TIME = {"season": Message("{gains} a season"), "year": Message("{gains} a year")}
# For each column whose values are codes, the display name of each code.
CODE_TITLES: dict[str, Mapping[str, Message]] = {
    "status": STATUS_TITLES,
    "crop": CROP_TITLES,
    "soil": SOIL_TITLES,
    "verdict": VERDICT_TITLES
    | {
        "higher": Message("higher"),
        "lower": Message("lower"),
        "unclear": Message("unclear"),
    },
    "measure": MEASURE_TITLES,
    "item": {
        "failures": Message("Failures"),
        "planned": Message("Planned work"),
        "stock": Message("Stock to buy"),
        "total": Message("Total"),
    },
    "kind": MEANING_TITLES,
    "index": INDEX_TITLES,
    "better": {"higher": Message("higher"), "lower": Message("lower")},
    "ranked_by": {
        "arithmetic": Message("arithmetic"),
        "geometric": Message("geometric"),
        "money": Message("money"),
        "yield": Message("yield"),
        "hectares": Message("area"),
        "machines": Message("machines"),
    },
    "coefficient": {
        "start": Message("At first"),
        "slope": Message("Slope"),
        "curvature": Message("Curvature"),
    },
    "cause": {"": Message("Not given")},
    "system": {"": Message("Other")},
    "proposal": PROPOSAL_TITLES,
    "outcome": {
        "stored": Message("Stored"),
        "waiting": Message("Waits"),
        "unchanged": Message("Nothing new"),
        "refused": Message("Refused"),
        "skipped": Message("Skipped by hand"),
        "undone": Message("Undone"),
    },
    "age_unit": UNIT_TITLES,
    "interval_unit": UNIT_TITLES,
    "meter_unit": UNIT_TITLES,
    "state": {
        "waiting": Message("Unanswered"),
        "accepted": Message("Accepted"),
        "declined": Message("Declined"),
        "down": Message("Down"),
        "no-supply": Message("No water"),
        "service-overdue": Message("Service overdue"),
        "ready": Message("Ready"),
        "unknown": Message("Not known"),
    },
}


def part_on_machine(row: Any) -> Text:
    machine = machine_name(row.farm, row.machine)
    return (
        machine
        if row.component == UNSPECIFIED
        else Message("{component} on {machine}", component=row.component, machine=machine)
    )


def repair_title(row: Any) -> Text:
    """Return a phrase that names a repair, such as "the gearbox repair on Pivot 3"."""
    machine = machine_name(row.farm, row.machine)
    if row.component == UNSPECIFIED:
        return Message("the repair on {machine}", machine=machine)
    return Message(
        "the {component} repair on {machine}", component=within_sentence(row.component), machine=machine
    )


def subject_name(subject: Subject) -> Text:
    if not subject.machine:
        return subject.component or ""
    return part_on_machine(subject._replace(component=subject.component or UNSPECIFIED))


def machine_names(rows: "pd.DataFrame") -> list[Text]:
    """Return the display name of the machine in each of a frame's `rows`, with its farm if farms differ.

    If every name is a bare number, each is written like "Machine 3", with its farm.
    """
    if rows.farm.nunique() <= 1 and not rows.machine.str.fullmatch(r"\d+").all():
        return list(rows.machine)
    return [machine_name(farm, machine) for farm, machine in zip(rows.farm, rows.machine, strict=True)]


def availability_text(availability: float, at_most: bool) -> Text:
    return (
        Message("at most {availability}", availability=percent(availability))
        if at_most
        else percent(availability)
    )


def column_title(header: str) -> Text:
    """Return the display name for a column header of an uploaded file.

    An internal column name of the log or the machine list, as in FleetReady's own exports, gives its label.
    Any other header is returned unchanged.
    """
    return next((kind[header].label for kind in (LOG, KINDS["machines"]) if header in kind), header)
