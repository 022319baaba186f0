"""Remarks that analyses return with their figures. `reporting.text.findings` turns them into sentences."""

from typing import Any


class Finding:
    """A remark from an analysis: a code that names it, and the values that its sentence needs."""

    def __init__(self, code: str, /, **values: Any) -> None:
        self.code, self.values = code, values

    def __repr__(self) -> str:
        return f"<finding {self.code} {self.values}>"


NO_FINDING = Finding("none")  # for a row of a frame that has nothing to add


def all_of(findings: list[Finding]) -> Finding:
    """Combine several remarks from an analysis into one, so that they fit in one cell of a data frame."""
    if len(findings) > 1:
        return Finding("several", findings=findings)
    return findings[0] if findings else NO_FINDING
