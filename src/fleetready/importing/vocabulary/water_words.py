"""Recognising the headers and units in lists of irrigation machines and in weather stations' exports.

Such headers carry a unit or a code, as in "Max Air Temp (F)" and "T2M_MAX", so regexes match them.
"""

import re
import unicodedata
from functools import lru_cache

_TEMPERATURE = r"(?:\bt(?:emp\w*|2m)?|темп\w*|\bт)"
_LEAST, _MOST = r"(?:min\w*|low\w*|мин\w*|мін\w*)", r"(?:max\w*|high\w*|макс\w*)"
_A_DAY = r"(?:/|per |por |a |в |за )\s*(?:d|day|dia|24 ?h|сут\w*|день|доб\w*|tag|jour)\b"
_A_MONTH = r"(?:/|per |por |a |al |в |за )\s*(?:mo|month|mes|мес\w*)\b|monthly|mensu?al"
_CROP = r"(?:crops?|cultivos?|cultura|культура|kultur|culture)"
# The first that is found decides.
_FIELDS = {
    "": r"^qc\b|\b(?:flag|attributes?|(?<!water )source|hours|hora(?:rio)?|hor"
    r"|prob\w*|etrs?|eff\w*|efe\w*)\b|^hormin",
    "fed_by": r"^(?:(?:fed|supplied|water(?:ed)?) (?:by|from|off)|feeders?|(?:water )?supply|water source"
    r"|(?:supply|source|feed) (?:pump|well)"
    r"|(?:aliment|abastec)\w+ (?:por|de|desde)|питается от|питание от|запитан\w* от|источник воды)$",
    "type": r"^(?:(?:machine|equipment|asset|vehicle) )?(?:type|category|class)$|^type of \w+$"
    r"|^(?:tipo|categoria|тип|вид|typ)(?: (?:de )?(?:maquina|equip\w+|машины|техники|оборудования))?$",
    "soil_water_mm": r"^(?:taw|soil water|water in the root zone|total available water|запас\w* влаги)\b",
    "soil": r"^(?:soil|(?:tipo de )?s(?:ue|o)lo|(?:тип )?почв[аы]|грунт)(?: type| texture)?$|^textura?e?$",
    "crop": rf"^(?:current |main )?{_CROP}(?: type| name| \d{{4}})?$",
    "planted": r"^(?:date (?:of )?)?(?:plant(?:ed|ing)|sow(?:n|ing)|seed(?:ed|ing))(?: date| on| day)?$"
    r"|^(?:(?:fecha|data) d[eao] )?(?:siembra|sembrado|plantio|plantado|semeadura)$|^(?:дата )?(?:по)?сева?$",
    "harvested": r"^(?:date (?:of )?)?harvest(?:ed)?(?: date| on)?$"
    r"|^(?:(?:fecha|data) d[eao] )?(?:cosecha|colheita)$|^(?:дата )?уборк[аи]$",
    "yield_t_ha": r"^(?:expected |usual |target )?(?:yield|rendimi?ento|produtividade|урожайность)\b",
    "price_per_t": r"^(?:crop )?(?:price|precio|preco|цена)\b",
    "flow_m3_h": r"^(?:system |design )?(?:flow|discharge|caudal|vazao|расход воды|подача)\b"
    r"|^(?:(?:capacity|capacidade?|расход)\W+)?(?:gpm|m3\W?h|м3\W?ч|l/s|л/с)\b",
    "capacity_mm_day": r"^(?:\w+ )?(?:capacity|capacidade?|lamina|application rate|норма)\b"
    rf"|^(?:mm|in|inches|мм) ?{_A_DAY}",
    "hectares": r"^(?:irrigated |field )?(?:area|hectar[ea]\w*|ha|acres?|acreage|superficie|площадь|га)\b",
    "eto_mm": r"^(?:daily |mean |total |cimis |ref\w* |grass )*(?:et ?[o0]s?|etp|pet|et|etpmon|fao ?56)\b"
    r"|evapotransp|эвапотрансп|испаряемость",
    "rain_mm": r"\b(?:rain\w*|precip\w*|prectot\w*|prcp|ppt|lluvia|chuva|осадки|niederschlag|pluie)\b",
    "tmin_c": rf"^(?!.*(?:soil|dew|orvalho)).*(?:{_TEMPERATURE}.*{_LEAST}|{_LEAST}.*{_TEMPERATURE}\b)|^tn\b",
    "tmax_c": rf"^(?!.*(?:soil|dew|orvalho)).*(?:{_TEMPERATURE}.*{_MOST}|{_MOST}.*{_TEMPERATURE}\b)|^tx\b",
    "latitude": r"^(?:lat|latitude?|широта)\b",
    "date": r"^(?:date|time|fecha|data|дата|datum|yyyy\W?mm\W?dd)\b",
    "year": r"^(?:year|yr|ano|год)$",
    "month": r"^(?:month|mo|mm|mes|месяц)$",
    "day": r"^(?:day|dy|dd|dia|день)$",
    "day_of_year": r"^(?:doy|jul|julian(?: day)?|day of (?:the )?year)$",
}
# Without other signs of irrigation, these could as well be a truck's capacity or its price.
NEED_COMPANY = ("price_per_t", "flow_m3_h", "capacity_mm_day", "hectares", "yield_t_ha")

_INCHES, _ACRE, _HECTARE = r'\b(?:in|inch\w*|pulg\w*)\b|"', r"\b(?:ac|acres?|acreage|a)\b", r"(?:\bha\b|га)"
_BUSHEL, _SACK, _KG = r"\bbu(?:shels?)?\b", r"\b(?:sc|sacas?|sacos?)\b", r"\b(?:kg|кг)\b"
_QUINTAL, _MM = r"\b(?:qq?|dt|quintal\w*|ц)\b", r"\b(?:mm|мм|millimet\w+)\b"
_UNITS = {
    "area": {"acres": r"\b(?:ac|acres?|acreage)\b", "hectares": r"\b(?:has?|hectar\w+|га)\b"},
    "depth": {"tenths-of-mm": r"tenths|0[.,]1 ?mm", "mm": _MM, "inches": _INCHES, "cm": r"\b(?:cm|см)\b"},
    "daily depth": {"mm": _MM, "inches": _INCHES},
    "flow": {
        "gpm": r"\bgpm\b|\bgal\w*\W+(?:per |a )?min",
        "m3/h": r"\b(?:m3|м3)\W*(?:h|hr|hora|hour|ч|час)\b",
        "l/min": r"\blpm\b|\b[lл]\W+(?:min|мин)",
        "l/s": r"\blps\b|\b[lл]\W+(?:s|sec|с)\b",
    },
    "temperature": {
        "tenths-of-celsius": r"tenths",
        "fahrenheit": r"\b(?:deg|o)?f\b|fahrenheit",
        "celsius": r"\b(?:deg|o)?[cс]\b|celsius",
    },
    "yield": {
        "bushels/acre": rf"{_BUSHEL}(?!.*{_HECTARE})",
        "cwt/acre": rf"\bcwt\b(?!.*{_HECTARE})",
        "lb/acre": rf"\blbs?\b(?!.*{_HECTARE})",
        "tons/acre": rf"\b(?:t|tons?)\b.*{_ACRE}",
        "sacks/ha": rf"{_SACK}.*{_HECTARE}",
        "kg/ha": rf"{_KG}.*{_HECTARE}",
        "quintals/ha": rf"{_QUINTAL}.*{_HECTARE}",
        "t/ha": rf"\b(?:t|mt|т|ton\w*)\b.*{_HECTARE}",
    },
    "price": {
        "bushel": _BUSHEL,
        "cwt": r"\bcwt\b",
        "lb": r"\blbs?\b",
        "sack": _SACK,
        "kg": _KG,
        "quintal": _QUINTAL,
        "tonne": r"\b(?:t|mt|т|tonnes?|toneladas?|тонн\w*|metric ton)\b",
        "ton": r"\bton\b",
    },
}
_LONGEST = 80


def _plain(text: str) -> str:
    """Return a text in lower case, without accents, and with joined words such as "maxTemp" split apart."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_|(?<=\d)(?=[^\W\d_]{2})", " ", text.replace("º", "°"))
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return " ".join("".join(each for each in letters if not unicodedata.combining(each)).split())


@lru_cache(maxsize=4096)
def water_field(header: str) -> str | None:
    """Return the irrigation or weather field that a header names, such as "rain_mm" or "year", or None."""
    plain = _plain(header[: _LONGEST + 1])
    found = next((name for name, pattern in _FIELDS.items() if re.search(pattern, plain)), None)
    return found if found and len(header) <= _LONGEST else None


def unit_in(text: str, measure: str) -> str | None:
    """Return the unit that a header or a cell names for a measure, such as "acres" for "area"."""
    plain = _plain(text)
    return next((unit for unit, pattern in _UNITS[measure].items() if re.search(pattern, plain)), None)


def time_in(header: str) -> str | None:
    """Return "day" or "month" if a header says that its rain or the like is per day or month, else None."""
    plain = _plain(header)
    return "day" if re.search(f"{_A_DAY}|daily", plain) else "month" if re.search(_A_MONTH, plain) else None


def latitude_in(title: str) -> float | None:
    """Return the latitude, in degrees, that the title above a weather station's table gives, or None."""
    found = re.search(r"\blat(?:itude?)?\b[^\d-]{0,90}(-?\d\d?[.,]\d+)\W{0,2}(s\b)?", _plain(title))
    return None if found is None else float(found[1].replace(",", ".")) * (-1 if found[2] else 1)
