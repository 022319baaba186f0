"""What the statistics have to say beside their figures. `reporting.text.findings` puts it into words."""

from typing import Any


class Finding:
    """A fact under its code, with the values that go with it."""

    def __init__(self, code: str, /, **values: Any) -> None:
        self.code, self.values = code, values

    def __repr__(self) -> str:
        return f"<finding {self.code} {self.values}>"


NO_FINDING = Finding("none")  # for a row of a frame that has nothing to add


def all_of(findings: list[Finding]) -> Finding:
    """Return the findings as one, for one cell of a frame."""
    if len(findings) > 1:
        return Finding("several", findings=findings)
    return findings[0] if findings else NO_FINDING
