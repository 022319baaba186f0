"""The farm, machine or component whose page a link in the dashboard opens, as from a row or chart bar."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Subject(NamedTuple):
    """What a link points to: a farm, a machine on its farm, a component, or a component on one machine."""

    farm: str | None = None
    machine: str | None = None
    component: str | None = None

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "Subject":
        return cls(*(name if isinstance(name := row.get(field), str) else None for field in cls._fields))


def subjects_of(rows: Any, *fields: str) -> list[Subject]:
    """Return what each row of a frame is about: the farm, machine or component in the `fields` columns."""
    return [Subject.of(row) for row in rows[list(fields)].to_dict("records")]


def rows_about(rows: Any, subject: Subject) -> Any:
    """Return the rows of a data frame that have the farm, machine and component of `subject`, where set."""
    for field, name in subject._asdict().items():
        rows = rows if name is None else rows[rows[field] == name]
    return rows
