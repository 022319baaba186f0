"""Parsing the numbers, amounts of money and durations in uploaded cells."""

import re

from fleetready.importing.vocabulary import lexicon

HOURS_IN = {
    "milliseconds": 1 / 3_600_000,
    "seconds": 1 / 3600,
    "minutes": 1 / 60,
    "hours": 1.0,
    "days": 24.0,
    "weeks": 168.0,
}

# The patterns are for both Python and DuckDB. Only 1.250 and 1,250 can be read in two ways.
EITHER_WAY = r"-?[1-9]\d{0,2}[.,]\d{3}"
POINT_DECIMAL = r"[+-]?(?:\d+|[1-9]\d{0,2}(?:,\d\d)*(?:,\d{3})+)?(?:\.\d*)?(?:[eE][+-]?\d\d?)?"
COMMA_DECIMAL = r"[+-]?(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)?(?:,\d*)?(?:[eE][+-]?\d\d?)?"
_MONEY = (
    r"(?:R|US|U|AU?|CA?|NZ|MX|AR|RD|HK|S|N|COL|CLP)\$|\$U|[$£¥฿₠-₿]|S/\.?|B/\.|Bs\.?|Gs\.?"
    r"|USD|EUR|GBP|RUB|UAH|BRL|CAD|AUD|NZD|MXN|INR|ZAR|PLN|TRY|IDR|CHF|PEN|ARS|CLP|COP|BOB|UYU|PYG|GTQ|CRC|DOP"
    r"|KZT|BYN|UZS|SEK|NOK|DKK|CZK|HUF|RON|BGN|KES|NGN|EGP|MAD|PKR|PHP|MYR|THB|VND|CNY|JPY|SAR|AED"
    r"|Rs\.?|Rp\.?|zł|TL|kr\.?|S?Fr\.|Kč|KSh|RM|lei|euros?|руб\.?|грн\.?|лв\.?|тг\.?|р\."
)
_OWN_MONEY = r"M\. ?N\.?|M/N|M/?CTE\.?|pesos"  # the country's own, whichever that is
# What may stand in or around a number without changing it. The group is a sign before the currency.
DECORATION = (
    rf"(?i)^(?:\s*([-−(]?)\s*(?:{_MONEY}|R|Q)\s*|\s+)"
    rf"|\s*(?:{_MONEY}|{_OWN_MONEY}|hrs?|hours|h|ч|км|km)?\s*$|['’\xa0" + "\u202f\u2009]"
)
# A whole amount may have dashes for its cents, as in 1.200,- and 1'200.--, or end in /- or /=.
NO_CENTS = r"(\d)(?:([.,]) ?[-–—−=]+|:-|/[-=])(\)?)$"
# Accountants write a credit as (40.00) or 40.00-, and nothing as a dash beside the currency's sign.
CREDIT = r"^\(\s*([\d.,]+)\s*\)$|^([\d.,]+)-$"
NIL_AMOUNT = rf"(?i)\s*(?:(?:{_MONEY})\s*[-–]+|[-–]+\s*(?:{_MONEY}))\s*"
_CURRENCY = re.compile(rf"(?i)(?<![^\W\d_])(?:{_MONEY})(?![^\W\d_])")
# A sign that several currencies share, such as $ or kr, stays as it is written.
_CODES = {
    "€": "EUR",
    "£": "GBP",
    "₽": "RUB",
    "руб": "RUB",
    "₴": "UAH",
    "грн": "UAH",
    "₹": "INR",
    "₺": "TRY",
    "tl": "TRY",
    "zł": "PLN",
    "rp": "IDR",
    "r$": "BRL",
    "us$": "USD",
    "a$": "AUD",
    "au$": "AUD",
    "c$": "CAD",
    "ca$": "CAD",
    "nz$": "NZD",
    "mx$": "MXN",
    "s/": "PEN",
    "b/": "PAB",
    "₸": "KZT",
    "тг": "KZT",
    "kč": "CZK",
    "ksh": "KES",
    "sfr": "CHF",
    "lei": "RON",
    "euro": "EUR",
    "euros": "EUR",
}
# What a header may call a small part of its currency, and how many of them make one.
_SMALL_COINS = {
    **dict.fromkeys(("cents", "cent", "centavos", "centimos", "centimes", "centesimi", "pence"), 100),
    **dict.fromkeys(("kopecks", "коп", "копеек", "копейках", "grosze", "groszy", "kurus", "paise"), 100),
    "micros": 1_000_000,
}
THOUSANDS_GAP = r" (\d{3})"

# Most cells are plainly a number or plainly not one, and are spared the slower patterns above.
_PLAINLY_A_NUMBER = re.compile(r"[0-9]+(\.[0-9][0-9]?)?")
_PLAINLY_NO_NUMBER = re.compile(r"[0-9][-/:][0-9]|[^\W\d_]{6}|[^\W\d_] [^\W\d_]+ ")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_TERM = re.compile(r"(\d+(?:[.,]\d+)*|[.,]\d+)\s*([^\W\d_]*)\.?")


def decimal_mark(cell: str) -> str | None:
    """Return the decimal mark, "." or ",", that a number uses; "?" if unclear, as in 1.250; else None."""
    text = _bare(cell)
    if re.fullmatch(EITHER_WAY, text):
        return "?"
    point, comma = re.fullmatch(POINT_DECIMAL, text), re.fullmatch(COMMA_DECIMAL, text)
    return None if bool(point) == bool(comma) else "." if point else ","


def currency_in(text: str) -> str | None:
    """Return the currency that a cell or a header names, as its ISO code where the sign leaves no doubt."""
    if not (found := _CURRENCY.search(text)):
        return None
    sign = found[0].removesuffix(".")
    return _CODES.get(sign.lower(), sign.upper() if len(sign) == 3 else sign)


def coins_in_one(header: str) -> int:
    """Return what to divide a column's money by: 100 under a header like "total_cost_cents", usually 1."""
    coins = {lexicon.fold(coin): count for coin, count in _SMALL_COINS.items()}
    words = lexicon.tokens(header)
    # "Dollars and cents" and "руб. коп." are whole sums.
    if {"dollars", "pounds", "pesos", "руб", "грн"} & set(words):
        return 1
    return next((coins[word] for word in words if word in coins), 1)


def parse_number(cell: str, decimal: str) -> float | None:
    if _PLAINLY_A_NUMBER.fullmatch(cell):
        return float(cell)
    if _PLAINLY_NO_NUMBER.search(cell):
        return None
    text = _bare(cell)
    mark = decimal_mark(text)
    if (decimal if mark == "?" else mark) == ",":
        text = text.replace(".", "").replace(",", ".")
    elif re.fullmatch(POINT_DECIMAL, text):
        text = text.replace(",", "")
    else:
        return None
    try:
        return float(text)
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    return parse_number(cell, ".") is not None


def parse_duration(cell: str, decimal: str, minutes_first: bool = False) -> float | None:
    """Return the hours in "26:30", "1 d 2 h", "1h30", "1 сут 4 ч" or "PT90M"; None for a bare number.

    With `minutes_first`, "26:30" is minutes and seconds.
    """
    text = lexicon.fold(cell).strip()
    if minutes_first and (clock := re.fullmatch(r"(-?)(\d+):([0-5]\d(\.\d+)?)", text)):
        return (-1 if clock[1] else 1) * (int(clock[2]) / 60 + float(clock[3]) / 3600)
    if re.fullmatch(r"p(?=.)(\d+d)?(t([\d.]+[hms])+)?", text):
        text = re.sub("[pt]", " ", text)
    sign, text = (-1, text[1:]) if text.startswith("-") else (1, text)
    text = re.sub(r"^(\d+)\.(?=\d\d:\d\d:\d\d)", r"\1 d ", text)  # 1.02:00:00 is a day and two hours
    total, found = 0.0, False
    if clock := _CLOCK.search(text):
        total, found = int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600, True
        after = text[clock.end() :]
        text = text[: clock.start()] + (
            "" if lexicon.meanings("units").get(lexicon.compact(after)) == "hours" else after
        )
    text = re.sub(r"(?<=\d) (?=\d{3})", "", text)
    previous = None
    for amount, word in _TERM.findall(text):
        unit = lexicon.meanings("units").get(word) if word else "minutes" if previous == "hours" else None
        value = parse_number(amount, decimal)
        if unit is None or value is None:
            return None
        total, found, previous = total + value * HOURS_IN[unit], True, unit
    rest = _TERM.sub(" ", text).replace(",", " ").split()
    return sign * total if found and all(word in lexicon.words("and") for word in rest) else None


def _bare(cell: str) -> str:
    text = re.sub(THOUSANDS_GAP, r"\1", re.sub(DECORATION, r"\1", cell))
    text = re.sub(NO_CENTS, r"\1\2\3", text).replace("−", "-")
    return "0" if re.fullmatch(NIL_AMOUNT, cell) else re.sub(CREDIT, r"-\1\2", text)
