"""The kinds of file: their fields, and what each field may hold."""

from dataclasses import dataclass, replace
from typing import Literal

EARLIEST_YEAR, LATEST_YEAR = 1950, 2200

FieldType = Literal["name", "text", "date", "time", "hours", "number", "flag", "choice"]
Bound = Literal["any", "positive", "not negative", "share", "count", "positive count", "day"]


@dataclass(frozen=True)
class Field:
    """One column. A `flag` or a `choice` is read through the word list named in `words`."""

    name: str
    label: str
    type: FieldType
    bound: Bound = "not negative"
    required: bool = False
    words: str = "yes_no"
    help: str = ""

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


def _needed(field: Field) -> Field:
    return replace(field, required=True)


_FARM = Field("farm", "Farm", "name")
_MACHINE = Field("machine", "Machine", "name")
_COMPONENT = Field("component", "Component", "name")
_MODEL = Field("model", "Model", "name")
_CAUSE = Field("cause", "Cause", "text")
_REMEDY = Field("remedy", "Remedy", "text")
_HANDS_ON = Field("hands_on_hours", "Hands-on time (h)", "hours", help="The work itself, without waiting.")
_MEAN_LIFE = Field(
    "mean_life_hours",
    "Mean life (h)",
    "number",
    "positive",
    help="The life of one part, not the time between the machine's failures.",
)
_MEAN_REPAIR = Field("mean_repair_hours", "Mean repair time (h)", "hours", help="Waiting included.")

LOG = Kind(
    "log",
    "Breakdown log",
    "records",
    (
        _FARM,
        _needed(_MACHINE),
        _COMPONENT,
        Field("position", "Position", "name", help="Which one, where a machine has several: left, tower 3."),
        Field("kind", "Kind of work", "choice", words="work", help="failure or planned."),
        Field("replaced", "Part replaced", "flag", help="yes where planned work put in a new part."),
        Field("start", "Start", "date", required=True, help="When the machine stopped."),
        Field("start_time", "Start time of day", "time"),
        Field("end", "End", "date", help="When it could work again. Empty while it is still down."),
        Field("end_time", "End time of day", "time"),
        Field("downtime_hours", "Downtime (h)", "hours", help="In place of the end."),
        Field("work_start", "Work began", "date", help="When the waiting ended."),
        Field("work_start_time", "Work began, time of day", "time"),
        _HANDS_ON,
        Field("meter", "Hour meter", "number"),
        _CAUSE,
        _REMEDY,
        Field("cost", "Cost", "number", "any"),
        Field("record_id", "Record id", "text", help="A work order's number."),
        Field("note", "Note", "text"),
        Field("still_down", "Still down", "flag", help="no where a missing end was simply never written."),
    ),
)

_KINDS = (
    LOG,
    Kind(
        "component-table",
        "Component table",
        "component_table",
        (
            _FARM,
            _needed(_MACHINE),
            _needed(_COMPONENT),
            _needed(_MEAN_LIFE),
            _needed(_MEAN_REPAIR),
            Field("failures", "Failures", "number", "count", True, help="How many such parts failed."),
        ),
        key=("farm", "machine", "component"),
    ),
    Kind(
        "machines",
        "Machine register",
        "machines",
        (
            _FARM,
            _needed(_MACHINE),
            _MODEL,
            Field("in_service", "In service from", "date"),
            Field("retired", "Retired on", "date", help="Its last day in service."),
            Field("hours_per_day", "Hours a day", "number", "day", help="How long it runs on a working day."),
        ),
        key=("farm", "machine"),
        one_of=("farm", "model", "in_service", "retired", "hours_per_day"),
    ),
    Kind(
        "components",
        "Parts list",
        "components",
        (
            _needed(_COMPONENT),
            Field("part_number", "Part number", "text"),
            Field("quantity", "Quantity on a machine", "number", "positive count"),
            _HANDS_ON,
            Field("allowed_hours", "Allowed repair time (h)", "hours", "positive", help="From a contract."),
            Field("waiting_hours", "Waiting time (h)", "hours", help="The wait when it is not in stock."),
            Field("price", "Price", "number"),
            _MEAN_LIFE,
            _CAUSE,
            _REMEDY,
        ),
        key=("component",),
        one_of=(
            *("part_number", "quantity", "hands_on_hours", "allowed_hours", "waiting_hours"),
            *("price", "mean_life_hours", "cause", "remedy"),
        ),
    ),
    Kind(
        "lives",
        "List of lives",
        "lives",
        (
            _needed(_COMPONENT),
            Field(
                "hours",
                "Hours",
                "number",
                required=True,
                help="The part's age when it failed, or its age now.",
            ),
            Field(
                "failed",
                "Failed",
                "flag",
                required=True,
                words="failed",
                help="1 if it failed, 0 if still running.",
            ),
            Field("count", "Count", "number", "positive count", help="How many parts the row stands for."),
            _FARM,
            _MACHINE,
        ),
        key=("component", "farm", "machine", "hours", "failed", "nth"),
        named_by_file="component",
    ),
    # KINDS-END
)

KINDS = {kind.name: kind for kind in _KINDS}
