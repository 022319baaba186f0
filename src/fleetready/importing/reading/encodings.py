"""Detecting a text file's encoding."""

import codecs
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

import webencodings

from fleetready.domain.errors import AmbiguityError, FleetError
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import paragraph
from fleetready.importing.vocabulary.headers import is_known_header

CHUNK_BYTES = 256 * 1024  # small enough to stay in the processor's cache
_SAMPLE_BYTES = 4 * 1024**2
_HEAD_BYTES, _LINES_SAMPLED = 4096, 300
# Text in UTF-16 has a zero byte for each space, digit and separator, nearly all on one side of the pairs.
_LEAST_SHARE_OF_ZEROS, _MOST_SHARE_ON_OTHER_SIDE = 1 / 20, 1 / 10
_RUNS_TO_ACCENTS = 3  # in non-Latin text, letters in non-ASCII runs outnumber accents this many times
_LIKE_WORDS = 0.8  # the share of words that must look real; the rest may be symbols and abbreviations
_MOST_OFFERED = 4
_MOST_ACCENTS = 0.6  # of a Latin word's letters
_SIGNS = "–—‘’“”«»°€£№…·×±²³µºª¿¡½¼"
_EAST_ASIAN = re.compile("[\u3000-\u30ff\u4e00-\u9fff\uac00-\ud7a3\uff01-\uff5e]")
_CHAOS_MARGIN = 0.1  # charset-normalizer's scores closer than this do not tell two code pages apart
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Likeliest first. Latin text has a few accents in ASCII words; in other scripts whole words are not ASCII.
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "cp850", "mac_roman")
_CYRILLIC = ("cp1251", "cp866", "koi8_r")
_OTHER_SCRIPTS = (*_CYRILLIC, "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gbk", "cp950")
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
        while chunk := file.read(CHUNK_BYTES):
            if not chunk.isascii():
                chunk += file.read(_SAMPLE_BYTES) + file.readline(CHUNK_BYTES)
                text = chunk.decode("utf-8", "replace")
                broken = text.count("\ufffd")
                # Mostly valid UTF-8 is damaged UTF-8: reading it then names the line.
                if len(text) - len(text.encode("ascii", "ignore")) > 2 * broken:
                    return "utf-8"
                return _declared(head) or _code_page(head, chunk)
    return "utf-8"


def as_browsers_read(declared: str) -> str:
    """Return the encoding that browsers use for a file's declared one: "ISO-8859-1" gives cp1252."""
    known = webencodings.lookup(declared)
    name = (known.codec_info if known else codecs.lookup(declared)).name
    return {"shift_jis": "cp932", "euc_kr": "cp949", "big5hkscs": "cp950"}.get(name, name)


def _declared(head: bytes) -> str | None:
    """Return the code page that the start of an XML or HTML file declares, if any.

    Do not call this for a file that is valid UTF-8: it has been saved again, so its declaration is stale.
    """
    pattern = rb"^\s*<\?xml[^>]*encoding=[\"']([\w-]+)|<meta[^>]*charset=[\"']?([\w-]+)"
    if found := re.search(pattern, head, re.IGNORECASE):
        with suppress(LookupError):
            name = as_browsers_read((found[1] or found[2]).decode())
            return name if not name.startswith("utf") and "".encode(name) == b"" else None
    return None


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
        readable[encoding] = sum(
            is_known_header(cell)
            for cell in set(cells)
            if not cell.isascii() and _share_like_words(cell) == 1
        )
    best = max(readable, key=lambda encoding: readable[encoding])
    if readable[best] > readable[next(iter(readable))] or readable[best] > 1:
        return best
    # The headers do not settle the code page: keep the likeliest unless another reads clearly better.
    matches = {
        name: from_bytes(sample, cp_isolation=[name], threshold=1).best()
        for name in readable
        if name in usual
    }
    chaos = {name: match.chaos for name, match in matches.items() if match}
    likeliest = next((name for name in chaos if chaos[name] <= min(chaos.values()) + _CHAOS_MARGIN), best)
    is_one_symbol = len(set(b"".join(foreign))) <= 1
    is_common = likeliest in (*_LATIN, *_CYRILLIC)
    if is_one_symbol or (is_common and _share_like_words(sample.decode(likeliest)) >= _LIKE_WORDS):
        return likeliest
    return _ask(sample, list(dict.fromkeys([likeliest, *readable])))


def _share_like_words(text: str) -> float:
    """Return the share of a text's non-ASCII words that look real, and not garbled by a wrong code page."""
    words = [
        word for word in re.split(r"[\x00-@\[-`{-\x7f\s]", text) if word.strip(_SIGNS) and not word.isascii()
    ]
    return sum(map(_is_word, words)) / len(words) if words else 1.0


def _ask(sample: bytes, encodings: list[str]) -> str:
    """Raise an `AmbiguityError` that asks the user for a file's encoding, showing a few words in each.

    If the likely encodings all give the same text, return the likeliest without asking.
    """
    from charset_normalizer import from_bytes

    def merit(encoding: str) -> tuple[float, float]:
        match = from_bytes(sample, cp_isolation=[encoding], threshold=1).best()
        return round(
            _share_like_words(sample.decode(encoding)), 1
        ), match.coherence - match.chaos if match else -1

    merits = {encoding: merit(encoding) for encoding in encodings}
    likely = sorted(
        (name for name in encodings if merits[name][0] >= _LIKE_WORDS), key=merits.__getitem__, reverse=True
    )[:_MOST_OFFERED]
    if len({sample.decode(name) for name in likely}) <= 1:
        return (likely or encodings)[0]
    samples = {
        name: " ".join(list(dict.fromkeys(re.findall(r"\w*[^\x00-\x7f]+\w*", sample.decode(name))))[:3])[:40]
        for name in likely
    }
    raise AmbiguityError(
        Message("The file's letters can be read in more than one way. Which is right?"),
        paragraph(
            *(
                Message("--encoding {name} gives “{text}”.", name=name, text=text)
                for name, text in samples.items()
            )
        ),
        "encoding",
        samples,
    )


def _is_word(word: str) -> bool:
    if all(_EAST_ASIAN.match(letter) or letter.isascii() for letter in word):
        return True
    letters = re.split("[–—’]", word.strip(_SIGNS))[0]
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in letters}
    accents = sum(not letter.isascii() for letter in letters)
    is_all_accents = scripts == {"LATIN"} and accents > max(2, _MOST_ACCENTS * len(letters))
    is_cased_as_usual = letters in (letters.lower(), letters.upper(), letters.title())
    return not letters or (
        letters.isalpha() and len(scripts) == 1 and is_cased_as_usual and not is_all_accents
    )
