"""Reading CSV and its relatives."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from fleetready.domain.errors import FleetError, OptionError
from fleetready.importing.layouts.table import (
    HEADER_SEARCH_ROWS,
    SAMPLE_ROWS,
    Line,
    Table,
    cell_columns,
    csv_query,
    require_rows,
    split_header,
    write_table,
)
from fleetready.importing.reading.encodings import CHUNK_BYTES, detect_encoding
from fleetready.importing.reading.limits import MAX_CELL_CHARACTERS, MAX_LINE_BYTES, MAX_TEXT_BYTES
from fleetready.importing.vocabulary.headers import is_known_header

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
# Below this, reading in Python costs less than trying DuckDB first and falling back.
_DIRECT_BYTES = 1024**2


def read_text(path: Path, work: Path, encoding: str | None, wanted: Sequence[str]) -> Table:
    size = path.stat().st_size
    if size > MAX_TEXT_BYTES:
        raise FleetError(f"It is over {MAX_TEXT_BYTES // 1024**3} GB, the limit. Split it by year.")
    try:
        encoding = encoding or detect_encoding(path)
        "".encode(encoding)
    except LookupError:
        raise FleetError(f"“{encoding}” is not an encoding. Try utf-8, cp1251 or cp1252.") from None
    line_count, head = _survey(path, encoding)
    require_rows(line_count)
    if re.match(r"\s*(<(\?xml|!doctype|html|table)|[\[{]\s*[\"{])", head, re.IGNORECASE):
        raise FleetError(
            "It is a web page, XML or JSON, not a table. Open it in a spreadsheet and save it as XLSX."
        )
    separator = _separator(head)
    description = f"Text in {encoding.removesuffix('-sig').upper()}, separated by {_SEPARATORS[separator]}"

    is_code_page = not codecs.lookup(encoding).name.startswith("utf")
    if is_code_page:
        description += " (if names look garbled, choose another encoding)"

    def rewritten() -> Table:
        _, headers, body = split_header(_lines(path, encoding, separator), wanted)
        if not headers:
            raise FleetError("The file is empty.")
        return replace(
            write_table(headers, [("", body)], work / "text.csv", description),
            separator=separator,
            is_code_page=is_code_page,
        )

    if size < _DIRECT_BYTES or not codecs.lookup(encoding).name.startswith("utf-8"):
        return rewritten()
    header_line, headers, body = split_header(_lines(path, encoding, separator), wanted)
    sample = [cells for _, cells in islice(body, SAMPLE_ROWS)]
    if not sample or any(len(cells) != len(headers) for cells in sample):
        return rewritten()
    return Table(
        headers,
        sample,
        csv_query(path, cell_columns(len(headers)), separator, skip=header_line),
        description,
        separator=separator,
        first_line=header_line + 1,
        row_count=line_count - header_line,
        rewrite=rewritten,
    )


def _survey(path: Path, encoding: str) -> tuple[int, str]:
    """Check that all of the file decodes and no line is endless; return its line count and its beginning."""
    decoder = codecs.getincrementaldecoder(encoding)()
    breaks, unbroken, head, tail = 0, 0, "", ""
    with path.open("rb") as file:
        while True:
            chunk = file.read(min(CHUNK_BYTES, MAX_LINE_BYTES))
            try:
                text = decoder.decode(chunk, final=not chunk)
            except UnicodeError as error:
                line = breaks + 1 + chunk[: getattr(error, "start", 0)].count(b"\n")
                raise OptionError(
                    f"Line {line} is not valid {encoding.removesuffix('-sig').upper()}: the file is "
                    "damaged or mixes encodings. Save it again as UTF-8.",
                    "Or name its encoding with --encoding.",
                    "encoding",
                ) from None
            if not chunk:
                return breaks + 1 - tail[len(tail.rstrip("\r\n")) :].count("\n"), head
            if "\0" in text:
                line = breaks + 1 + text[: text.index("\0")].count("\n")
                raise FleetError(f"Line {line} holds bytes that are not text: the file is damaged.")
            last_break = text.rfind("\n") if "\n" in text else text.rfind("\r")
            unbroken = unbroken + len(text) if last_break < 0 else len(text) - last_break
            if unbroken > MAX_LINE_BYTES:
                raise FleetError(f"Line {breaks + 1} is over 1 MB long, the limit.")
            breaks += text.count("\n")
            head, tail = head or text[:100_000], text[-1000:]


def _separator(head: str) -> str:
    """Take the separator that Excel's first line names, else the one that best makes a table."""
    if (declared := re.match(r'\ufeff?"?sep=(.)', head)) and declared[1] in _SEPARATORS:
        return declared[1]

    def merit(separator: str) -> tuple[int, int, int]:
        try:
            rows = list(
                islice(csv.reader(io.StringIO(head, newline=None), delimiter=separator), HEADER_SEARCH_ROWS)
            )
        except csv.Error:
            return 0, 0, 0
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            return 0, 0, 0
        width, rows_alike = widths.most_common(1)[0]
        known = max(sum(map(is_known_header, row)) for row in rows if len(row) > 1)
        return known if known > 1 else 0, rows_alike, width

    return max(_SEPARATORS, key=merit)


def _lines(path: Path, encoding: str, separator: str) -> Iterator[Line]:
    with path.open(encoding=encoding, newline="") as file:
        taken: list[str] = []

        def source() -> Iterator[str]:
            for text in file:
                taken.append(text)
                yield text

        reader = csv.reader(source(), delimiter=separator, skipinitialspace=separator != "\t")
        number = 1
        try:
            for cells in reader:
                if len(taken) > 1:
                    _require_closed_quotes(taken, separator, number)
                taken.clear()
                yield number, cells
                number = reader.line_num + 1
        except csv.Error:
            raise FleetError(
                f"Line {number} has a cell of over {MAX_CELL_CHARACTERS:,} characters, the limit, "
                "or a quotation mark that is never closed."
            ) from None


def _require_closed_quotes(lines: list[str], separator: str, number: int) -> None:
    """A stray quotation mark would otherwise swallow the lines after it without a word."""
    try:
        list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise FleetError(
            f"Line {number} opens a quotation mark that is not closed. Mend that line."
        ) from None
