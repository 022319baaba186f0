"""Turning an uploaded web page's headings, such as “Farm: North”, into columns of the rows below them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from fleetready.importing.reading.headings import labelled_values, with_heading
from fleetready.importing.reading.limits import require_columns
from fleetready.importing.reading.sheets import Line, Sheet
from fleetready.importing.table import Origin
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.headers import TRIMMED, header_scores
from fleetready.importing.vocabulary.quantities import parse_number

Part = tuple[Sheet, Origin, list[Line]]  # a sheet, and its lines below the header
_OWNERS = {"farm", "machine", "model", "component"}


def with_heading_columns(headers: list[str], parts: Sequence[Part]) -> tuple[list[str], list[Part]]:
    """Turn headings such as "Farm: North" into extra columns of a web page's tables, after `headers`.

    Return the new columns' names, and `parts` (the sheets and their lines) with those columns filled in.
    """
    if any(sheet.headings is None for sheet, _, _ in parts):
        return [], list(parts)
    said = [dict(_headings_by_line(sheet)) for sheet, _, _ in parts]
    of_rows = [
        own[number]
        for (_, _, lines), own in zip(parts, said, strict=True)
        for number, cells in lines
        if _is_row(cells)
    ]
    # A heading that first appears below a row of data may be only a remark on that row.
    above = (label for sheet, _, _ in parts for label in sheet.headings or () if _owners(label))
    labels = [
        label
        for label in dict.fromkeys([*(of_rows[0] if of_rows else ()), *above])
        if _is_column(label, {values.get(label, "") for values in of_rows} - {""}, headers)
    ]
    if not labels:
        return [], list(parts)
    require_columns(len(headers) + len(labels))
    return labels, [_filled(part, own, headers, labels) for part, own in zip(parts, said, strict=True)]


def _headings_by_line(sheet: Sheet) -> Iterator[tuple[int, dict[str, str]]]:
    values = dict(sheet.headings or {})
    for number, cells in sheet.lines():
        values = with_heading(values, _heading_values(cells))
        yield number, values


def _heading_values(cells: Sequence[str]) -> dict[str, str]:
    """Return {"Farm": "North"} for a row that is only a heading like "Farm: North", in one cell or two.

    Any other row gives an empty dict.
    """
    filled = list(filter(None, cells))
    is_band = len(filled) == 1 or (len(filled) == 2 and filled[0].endswith(":"))
    return labelled_values(" ".join(filled)) if is_band else {}


def _is_row(cells: Sequence[str]) -> bool:
    return sum(map(bool, cells)) > 1 and not _heading_values(cells)


def _owners(header: str) -> set[str]:
    return {name for name, score in header_scores(header).items() if score >= TRIMMED} & _OWNERS


def _is_column(label: str, values: Collection[str], headers: Sequence[str]) -> bool:
    """Whether the label of a heading, such as "Farm" in "Farm: North", should become a column.

    It must name a farm, machine, model or component, or else have several values that are not amounts. The
    table must not have such a column already.
    """
    if any(
        lexicon.compact(label) == lexicon.compact(own) or _owners(label) & _owners(own) for own in headers
    ):
        return False
    if _owners(label):
        return bool(values)
    is_name = bool(header_scores(label).keys() & {"farm", "machine"})
    return len(values) > 1 and (is_name or all(parse_number(value, ".") is None for value in values))


def _filled(part: Part, said: dict[int, dict[str, str]], headers: list[str], labels: list[str]) -> Part:
    sheet, origin, lines = part
    width, filled = len(headers), list[Line]()
    for number, cells in lines:
        own = [*cells, *[""] * width][:width]
        if _heading_values(cells).keys() & labels:
            continue
        if own == headers:
            added = labels
        else:
            added = [said[number].get(label, "") if _is_row(cells) else "" for label in labels]
        filled.append((number, [*own, *added, *cells[width:]]))
    is_used = labelled_values(origin.title).keys() & labels
    return sheet, replace(origin, title="") if is_used else origin, filled
