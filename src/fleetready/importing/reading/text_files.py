"""Reading CSV and other delimited text. A text file that is JSON, XML or HTML is passed to its own reader."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Generator, Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from fleetready.domain.errors import FleetError, OptionError
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import fixed
from fleetready.importing.reading.documents import is_document, read_document
from fleetready.importing.reading.encodings import CHUNK_BYTES, detect_encoding
from fleetready.importing.reading.limits import (
    MAX_CELL_CHARACTERS,
    MAX_DOCUMENT_BYTES,
    MAX_LINE_BYTES,
    MAX_TEXT_BYTES,
    require_rows,
)
from fleetready.importing.reading.sheets import HEADER_SEARCH_ROWS, Line, RawFile, Sheet, TextFormat
from fleetready.importing.vocabulary.headers import is_known_header

_SEPARATORS = {
    ",": Message("commas"),
    ";": Message("semicolons"),
    "\t": Message("tabs"),
    "|": Message("bars"),
}
_STRETCH = MAX_CELL_CHARACTERS // 4  # a line over the limit covers a whole stretch, even across two chunks
_HEAD_CHARACTERS = 100_000  # enough to hold the lines among which the header is looked for


def read_text(path: Path, encoding: str | None) -> RawFile:
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise FleetError(
            Message("It is over {limit} GB, the limit. Split it by year.", limit=MAX_TEXT_BYTES // 1024**3)
        )
    try:
        encoding = encoding or detect_encoding(path)
        "".encode(encoding)
    except LookupError:
        raise FleetError(
            Message("“{encoding}” is not an encoding. Try utf-8, cp1251 or cp1252.", encoding=encoding)
        ) from None
    with path.open(encoding=encoding, errors="replace") as file:
        if is_document(file.read(_HEAD_CHARACTERS).lstrip("\ufeff")):
            return read_document(_whole_text(path, encoding))
    line_count, head, may_have_long_lines = _survey(path, encoding)
    require_rows(line_count)
    separator = _separator(head)
    name, separators = encoding.removesuffix("-sig").upper(), _SEPARATORS[separator]
    codec = codecs.lookup(encoding).name
    text = TextFormat(
        path,
        separator,
        line_count,
        codec.startswith("utf-8"),
        not codec.startswith("utf"),
        may_have_long_lines,
    )
    description = (
        Message(
            "Text in {encoding}, separated by {separators} (if names look garbled, choose another encoding)",
            encoding=name,
            separators=separators,
        )
        if text.is_code_page
        else Message("Text in {encoding}, separated by {separators}", encoding=name, separators=separators)
    )
    return RawFile(description, [Sheet("", partial(_lines, path, encoding, separator))], text=text)


def _whole_text(path: Path, encoding: str) -> str:
    if path.stat().st_size > MAX_DOCUMENT_BYTES:
        raise FleetError(
            Message(
                "It is over {limit} MB, the limit for HTML, XML and JSON. Save it as CSV.",
                limit=MAX_DOCUMENT_BYTES // 1024**2,
            )
        )
    try:
        return path.read_text(encoding).lstrip("\ufeff")
    except UnicodeError:
        raise OptionError(
            Message(
                "It is not valid {encoding}: the file is damaged or mixes encodings.",
                encoding=encoding.upper(),
            ),
            Message("Name its encoding with --encoding."),
            "encoding",
        ) from None


def _survey(path: Path, encoding: str) -> tuple[int, str, bool]:
    """Check that all of a text file decodes, and that no line is over the size limit.

    Return the file's line count, its beginning, and whether a line may be longer than the limit for a cell.
    """
    decoder = codecs.getincrementaldecoder(encoding)()
    breaks, unbroken, head, tail = 0, 0, "", ""
    may_be_long = False
    with path.open("rb") as file:
        while True:
            chunk = file.read(CHUNK_BYTES)
            try:
                text = decoder.decode(chunk, final=not chunk)
            except UnicodeError as error:
                line = breaks + 1 + chunk[: getattr(error, "start", 0)].count(b"\n")
                raise OptionError(
                    Message(
                        "Line {line} is not valid {encoding}: the file is damaged or mixes encodings. "
                        "Save it again as UTF-8.",
                        line=line,
                        encoding=encoding.removesuffix("-sig").upper(),
                    ),
                    Message("Or name its encoding with --encoding."),
                    "encoding",
                ) from None
            if not chunk:
                return breaks + 1 - tail[len(tail.rstrip("\r\n")) :].count("\n"), head, may_be_long
            if "\0" in text:
                line = breaks + 1 + text[: text.index("\0")].count("\n")
                raise FleetError(
                    Message("Line {line} holds bytes that are not text: the file is damaged.", line=line)
                )
            last_break = text.rfind("\n") if "\n" in text else text.rfind("\r")
            unbroken = unbroken + len(text) if last_break < 0 else len(text) - last_break
            if unbroken > MAX_LINE_BYTES:
                raise FleetError(Message("Line {line} is over 1 MB long, the limit.", line=breaks + 1))
            breaks += text.count("\n")
            stretches = range(0, len(text) - _STRETCH, _STRETCH)
            may_be_long = may_be_long or any(text.find("\n", at, at + _STRETCH) < 0 for at in stretches)
            head, tail = head or text[:_HEAD_CHARACTERS], text[-1000:]


def _separator(head: str) -> str:
    """Return a CSV file's separator: the one in Excel's "sep=" line, or else the one that fits best."""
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


def _lines(path: Path, encoding: str, separator: str) -> Generator[Line, None, None]:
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
                Message(
                    "Line {number} has a cell of over {max_cell_characters} characters, the limit, or a "
                    "quotation mark that is never closed.",
                    number=number,
                    max_cell_characters=fixed(MAX_CELL_CHARACTERS),
                )
            ) from None


def _require_closed_quotes(lines: list[str], separator: str, number: int) -> None:
    """Refuse a CSV row with an unclosed quotation mark, which would silently swallow the lines after it."""
    try:
        list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise FleetError(
            Message("Line {number} opens a quotation mark that is not closed. Mend that line.", number=number)
        ) from None
