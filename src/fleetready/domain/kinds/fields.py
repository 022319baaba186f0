"""What a field and a kind of file are, and the fields that several kinds share."""

from dataclasses import dataclass, replace
from typing import Literal

EARLIEST_YEAR, LATEST_YEAR = 1950, 2200

FieldType = Literal["name", "text", "date", "time", "hours", "number", "flag", "choice"]
Bound = Literal["any", "positive", "not negative", "share", "count", "positive count", "day"]


@dataclass(frozen=True)
class Field:
    """One column. A `flag` or a `choice` is read through the word list named in `words`.

    A field that `adds_up` is an amount, which counts once where one cell is merged across several rows.
    """

    name: str
    label: str
    type: FieldType
    bound: Bound = "not negative"
    required: bool = False
    words: str = "yes_no"
    help: str = ""
    adds_up: bool = False

    @property
    def noun(self) -> str:
        """The label as it reads within a sentence."""
        return self.label.lower().removesuffix(" (h)")


@dataclass(frozen=True)
class Kind:
    """A kind of file, and the table that holds it. Rows with the same `key` are one row."""

    name: str
    label: str
    table: str
    fields: tuple[Field, ...]
    key: tuple[str, ...] = ()
    one_of: tuple[str, ...] = ()
    named_by_file: str | None = None  # a required name that the file's own name may supply

    def __getitem__(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)

    def __contains__(self, name: str) -> bool:
        return any(field.name == name for field in self.fields)


def needed(field: Field) -> Field:
    return replace(field, required=True)


FARM = Field("farm", "Farm", "name", help="The farm, site or depot.")
MACHINE = Field("machine", "Machine", "name", help="Its name or number.")
COMPONENT = Field("component", "Component", "name", help="The part or assembly: gearbox, pump.")
MODEL = Field("model", "Model", "name")
CAUSE = Field("cause", "Cause", "text", help="Why it failed.")
REMEDY = Field("remedy", "Remedy", "text", help="What was done.")
HANDS_ON = Field(
    "hands_on_hours", "Hands-on time (h)", "hours", help="The work itself, without waiting.", adds_up=True
)
MEAN_LIFE = Field(
    "mean_life_hours",
    "Mean life (h)",
    "number",
    "positive",
    help="The life of one part, not the time between the machine's failures.",
)
MEAN_REPAIR = Field("mean_repair_hours", "Mean repair time (h)", "hours", help="Waiting included.")
PARAMETER = Field("parameter", "Parameter", "name", help="What is measured: play, pressure, wear.")
GROUP = Field("group", "Group", "name", help="The operating conditions. Groups are fitted apart.")
REPAIR_COST = Field("repair_cost", "Repair cost", "number")
ASSEMBLY = Field("assembly", "Assembly", "name", required=True)
MAIN_LABOUR = Field(
    "main_hours", "Main labour (h)", "hours", required=True, help="Person-hours of the work itself."
)
AUXILIARY_LABOUR = Field(
    "auxiliary_hours",
    "Auxiliary labour (h)",
    "hours",
    required=True,
    help="Person-hours of getting at the part.",
)
