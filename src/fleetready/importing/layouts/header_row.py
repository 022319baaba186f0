"""Finding a sheet's row of column headers, below any titles."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, takewhile, zip_longest

from fleetready.domain.text.names import clean_name
from fleetready.importing.reading.limits import require_columns
from fleetready.importing.reading.sheets import HEADER_SEARCH_ROWS, Line, without_empty_end
from fleetready.importing.table import unique_headers, untagged
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.dates import looks_like_date
from fleetready.importing.vocabulary.headers import is_known_header

_KNOWN_HEADERS = 2  # a row with this many known headers is taken for the header, wherever it stands


def split_header(
    lines: Iterable[Line], wanted: Sequence[str], is_first: bool = False
) -> tuple[int, list[str], Iterator[Line]]:
    """Find a sheet's header row. Return its last line's number, the column names, and the lines below it.

    `wanted` are headers that the user has named. Two rows are joined into one header where that gives more
    recognised column names, as with "Start" over "Date" and "Time".
    """
    filled = (line for line in lines if any(cell.strip() for cell in line[1]))
    top = list(islice(filled, HEADER_SEARCH_ROWS))
    if not top:
        return 0, [], filled
    top[0] = (top[0][0], list(map(untagged, top[0][1])))
    if is_first:
        return top[0][0], unique_headers(top[0][1]), chain(top[1:], filled)
    named = {lexicon.compact(name) for name in wanted}

    def score(cells: Sequence[str]) -> int:
        return len(
            {
                cell
                for cell in cells
                if cell.strip() and (lexicon.compact(cell) in named or is_known_header(cell))
            }
        )

    widths = [sum(bool(cell.strip()) for cell in cells) for _, cells in top]
    scores = [score(cells) for _, cells in top]
    wide = [index for index, width in enumerate(widths) if 2 * width > max(widths)]
    # Values such as "Pump" or "Failure" can look like headers, so a later row must be clearly better.
    first_wide = next((index for index in wide if not top[index][1][0].startswith("# ")), wide[0])
    best = max(range(len(top)), key=lambda index: scores[index])
    has_digits = any(cell.strip()[:1].isdigit() for cell in top[best][1])
    at = best if scores[best] >= _KNOWN_HEADERS and not (has_digits and best > first_wide) else first_wide
    names = top[at][1]
    if (
        scores[at] < _KNOWN_HEADERS
        and _dated(names) is not None
        and all(_dated(names) == _dated(cells) for _, cells in top[at + 1 : at + 2])
    ) or (len(top) == 1 and _dated(names) is not None):
        require_columns(len(names))  # the table has no header, and this is its first record
        return top[at][0] - 1, unique_headers([""] * len(names)), chain(top[at:], filled)
    for upper in (at - 1, at):
        if 0 <= upper < len(top) - 1 and min(widths[upper], widths[upper + 1]) > 1:
            joined = _join_rows(top[upper][1], top[upper + 1][1])
            is_words = not any(letter.isdigit() for cell in top[upper + 1][1] for letter in cell)
            if is_words and score(joined) > scores[at]:
                at, names = upper + 1, joined
                break
    width = max(
        len(without_empty_end(cells)) for cells in (names, *(cells for _, cells in top[at + 1 : at + 2]))
    )
    require_columns(width)
    return top[at][0], unique_headers([*names, *[""] * width][:width]), chain(top[at + 1 :], filled)


def continued(
    lines: Iterable[Line], earlier: Sequence[tuple[list[str], list[Line]]]
) -> tuple[int, list[str], Iterator[Line]] | None:
    """Return (header line number, headers, lines) for a headerless sheet continuing an `earlier` table.

    Return None unless the sheet's first full row has its first date in the same column as that table's rows.
    """
    filled = [line for line in lines if any(cell.strip() for cell in line[1])] if earlier else []
    top = [without_empty_end(cells) for _, cells in filled[:HEADER_SEARCH_ROWS]]
    width = max(map(len, top), default=0)
    first = next((cells for cells in top if 2 * sum(map(bool, cells)) > width), ())
    if (place := _dated(first)) is None or any(
        _dated(cells) is None and sum(map(is_known_header, cells)) > max(width / 2, 1) for cells in top
    ):
        return None
    for headers, rows in reversed(earlier):
        places = {_dated(cells) for _, cells in rows[:HEADER_SEARCH_ROWS]}
        is_as_wide = len(headers) == len(filled[0][1]) or len(headers) / 2 < width <= len(headers)
        if is_as_wide and (place in places or not rows) and _dated(headers) is None:
            return filled[0][0] - 1, headers, iter(filled)
    return None


def title_above(lines: Iterable[Line], header_line: int) -> str:
    """Return the text of a sheet's lines above its header row, joined into one title."""
    above = (
        [clean_name(cell) for cell in cells if cell.strip()]
        for _, cells in takewhile(lambda line: line[0] < header_line, lines)
    )
    return " ".join(" ".join(cells) for cells in above if cells)


def _join_rows(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    joined, heading = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        heading = above.strip() or (heading if below.strip() else "")
        joined.append(heading if below.strip() == heading else f"{heading} {below.strip()}".strip())
    return joined


def _dated(cells: Sequence[str]) -> int | None:
    return next((place for place, cell in enumerate(cells) if looks_like_date(cell)), None)
