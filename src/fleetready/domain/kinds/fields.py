"""Classes that describe a kind of upload (such as a parts list) and its fields, and some shared fields."""

from dataclasses import dataclass, replace
from typing import Literal

from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import within_sentence

EARLIEST_YEAR, LATEST_YEAR = 1950, 2200
AGE_FIELDS = ("meter", "hours", "entry_hours", "machine_age")  # in hours, kilometres or miles
MONEY_FIELDS = ("cost", "price", "service_cost", "repair_cost")

# What a cell can mean in a "choice" or "flag" field, with the title shown for each meaning.
MEANING_TITLES = {
    "failure": Message("failure"),
    "planned": Message("planned"),
    "outside": Message("outside stop"),
    "running": Message("running again"),
    "cleaning": Message("cleaning"),
    "lubrication": Message("lubrication"),
    "fastening": Message("fastening"),
    "adjustment": Message("adjustment"),
    "repair": Message("repair"),
    "yes": Message("yes"),
    "no": Message("no"),
    "open": Message("open"),
    "closed": Message("closed"),
    "hours": Message("hours"),
    "km": Message("km"),
    "miles": Message("miles"),
}

FieldType = Literal["name", "text", "date", "time", "hours", "number", "flag", "choice", "month"]
Bound = Literal["any", "positive", "not negative", "share", "count", "positive count", "day"]


@dataclass(frozen=True)
class Field:
    """The meaning that a column of an uploaded file can have, such as the start time or the cost.

    `words` names the word list that interprets a yes/no or multiple-choice cell. A field that `adds_up` is an
    amount, which counts once where one cell is merged across several rows. A field with a `measure`, such as
    area, is stored in one standard unit, whichever unit it was given in.
    """

    name: str
    label: Message
    type: FieldType
    bound: Bound = "not negative"
    required: bool = False
    words: str = "yes_no"
    help: Text = ""
    adds_up: bool = False
    measure: str | None = None

    @property
    def noun(self) -> Text:
        """The field's label as written inside a sentence: "Downtime (h)" becomes "downtime"."""
        return within_sentence(self.label)


@dataclass(frozen=True)
class Kind:
    """A kind of uploaded file, such as a parts list, with its fields and the table that stores it.

    Rows with the same values in the `key` fields are stored as one row.
    """

    name: str
    label: Message
    table: str
    fields: tuple[Field, ...]
    key: tuple[str, ...] = ()
    one_of: tuple[str, ...] = ()
    named_by_file: str | None = None  # a required field that can be filled from the file's name

    def __getitem__(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)

    def __contains__(self, name: str) -> bool:
        return any(field.name == name for field in self.fields)


def needed(field: Field) -> Field:
    return replace(field, required=True)


FARM = Field("farm", Message("Farm"), "name", help=Message("The farm, site or depot."))
MACHINE = Field("machine", Message("Machine"), "name", help=Message("Its name or number."))
COMPONENT = Field(
    "component", Message("Component"), "name", help=Message("The part or assembly: gearbox, pump.")
)
MODEL = Field("model", Message("Model"), "name")
METER_UNIT = Field(
    "meter_unit", Message("Meter counts"), "choice", words="age_units", help=Message("hours, km or miles.")
)
AGE_UNIT = Field(
    "age_unit", Message("Age counts"), "choice", words="age_units", help=Message("hours, km or miles.")
)
CAUSE = Field("cause", Message("Cause"), "text", help=Message("Why it failed."))
REMEDY = Field("remedy", Message("Remedy"), "text", help=Message("What was done."))
HANDS_ON = Field(
    "hands_on_hours",
    Message("Hands-on time (h)"),
    "hours",
    help=Message("The work itself, without waiting."),
    adds_up=True,
)
MEAN_LIFE = Field(
    "mean_life_hours",
    Message("Mean life (h)"),
    "number",
    "positive",
    help=Message("The life of one part, not the time between the machine's failures."),
)
MEAN_REPAIR = Field(
    "mean_repair_hours", Message("Mean repair time (h)"), "hours", help=Message("Waiting included.")
)
PARAMETER = Field(
    "parameter", Message("Parameter"), "name", help=Message("What is measured: play, pressure, wear.")
)
GROUP = Field(
    "group", Message("Group"), "name", help=Message("The operating conditions. Groups are fitted apart.")
)
REPAIR_COST = Field("repair_cost", Message("Repair cost"), "number")
ASSEMBLY = Field("assembly", Message("Assembly"), "name", required=True)
MAIN_LABOUR = Field(
    "main_hours",
    Message("Main labour (h)"),
    "hours",
    required=True,
    help=Message("Person-hours of the work itself."),
)
AUXILIARY_LABOUR = Field(
    "auxiliary_hours",
    Message("Auxiliary labour (h)"),
    "hours",
    required=True,
    help=Message("Person-hours of getting at the part."),
)
