"""Telling a text file's encoding."""

import codecs
import re
from pathlib import Path

from fleetready.domain.errors import FleetError
from fleetready.domain.messages import Message
from fleetready.importing.vocabulary.headers import is_known_header

CHUNK_BYTES = 4 * 1024**2
_HEAD_BYTES, _LINES_SAMPLED = 4096, 300
# Text in UTF-16 has a zero byte for each space, digit and separator, nearly all on one side of the pairs.
_LEAST_SHARE_OF_ZEROS, _MOST_SHARE_ON_OTHER_SIDE = 1 / 20, 1 / 10
_RUNS_TO_ACCENTS = 3  # letters in whole non-ASCII words outnumber lone accents this much in another script
_CHAOS_PLAY = 0.1  # charset-normalizer's scores closer than this do not tell two code pages apart
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Likeliest first. In the first group accents dot ASCII words; in the second whole words are not ASCII.
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "cp850", "mac_roman")
_OTHER_SCRIPTS = ("cp1251", "cp866", "koi8_r", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gbk", "cp950")
ENCODINGS = ("utf-8", "utf-16", *_LATIN, *_OTHER_SCRIPTS)


def detect_encoding(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
        for mark, encoding in _MARKS:
            if head.startswith(mark):
                return encoding
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) > _LEAST_SHARE_OF_ZEROS * len(head) and min(
            even, odd
        ) < _MOST_SHARE_ON_OTHER_SIDE * max(even, odd):
            return "utf-16-be" if even > odd else "utf-16-le"
        if b"\0" in head:
            raise FleetError(Message("It is neither text nor a workbook. Save the table as CSV or XLSX."))
        file.seek(0)
        while chunk := file.read(CHUNK_BYTES) + file.readline(CHUNK_BYTES):
            if not chunk.isascii():
                text = chunk.decode("utf-8", "replace")
                broken = text.count("\ufffd")
                # Mostly valid UTF-8 is damaged UTF-8: reading it then names the line.
                if len(text) - len(text.encode("ascii", "ignore")) > 2 * broken:
                    return "utf-8"
                return _code_page(head, chunk)
    return "utf-8"


def _code_page(head: bytes, chunk: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in chunk.splitlines() if not line.isascii()][:_LINES_SAMPLED])
    foreign = re.findall(rb"[\x80-\x9f\xa1-\xff]+", sample)
    among_ascii = re.findall(rb"[A-Za-z][\x80-\xff]+|[\x80-\xff]+[A-Za-z]", sample)
    letters_in_runs = sum(len(run) for run in foreign if len(run) > 1)
    usual = _OTHER_SCRIPTS if letters_in_runs > _RUNS_TO_ACCENTS * len(among_ascii) else _LATIN
    readable = {}
    for encoding in (*usual, *_LATIN, *_OTHER_SCRIPTS):
        try:
            sample.decode(encoding)
        except UnicodeDecodeError:
            continue
        cells = re.split(r"[,;\t|\r\n]", head.decode(encoding, "replace"))
        readable[encoding] = sum(is_known_header(cell) for cell in set(cells) if not cell.isascii())
    best = max(readable, key=lambda encoding: readable[encoding])
    if readable[best] > readable[next(iter(readable))] or readable[best] > 1:
        return best
    # No header tells them apart: keep the usual page unless another reads clearly better.
    matches = {
        name: from_bytes(sample, cp_isolation=[name], threshold=1).best()
        for name in readable
        if name in usual
    }
    chaos = {name: match.chaos for name, match in matches.items() if match}
    return next((name for name in chaos if chaos[name] <= min(chaos.values()) + _CHAOS_PLAY), best)
