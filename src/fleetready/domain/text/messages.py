"""Text that is put into words only when it is shown, in the language of whoever is reading.

A `Message` is an English sentence with named values. The sentence is also its key in a gettext
catalogue, so it must be written out whole at the place where it is used.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from dataclasses import dataclass, field
from functools import partial, wraps
from gettext import NullTranslations
from types import MappingProxyType
from typing import ParamSpec

Arguments = ParamSpec("Arguments")


@dataclass(frozen=True)
class Language:
    """A language for display: its translations, and its CLDR locales for dates, lists and numbers.

    `code` is empty where no one has chosen a language. Default names, such as "My farm", are then shown as
    stored.
    """

    locale: str
    list_locale: str
    catalogue: NullTranslations = field(default_factory=NullTranslations)
    code: str = ""
    regional: str = ""

    @property
    def number_locale(self) -> str:
        """The locale for numbers, which follows the region: Mexico writes 12,345.5, and Spain 12.345,5."""
        return self.regional or self.locale


ENGLISH = Language("en", "en_GB")  # British lists have no comma before "and"
# Each thread has its own value, so two people on one server can read different languages.
_language = ContextVar("language", default=ENGLISH)


def language() -> Language:
    return _language.get()


def use_language(chosen: Language) -> None:
    _language.set(chosen)


@contextmanager
def speaking(chosen: Language) -> Iterator[None]:
    token = _language.set(chosen)
    try:
        yield
    finally:
        _language.reset(token)


class Phrase(ABC):
    """Any text whose words depend on the reader's language. `str(phrase)` gives the words."""

    @abstractmethod
    def __str__(self) -> str: ...

    def __repr__(self) -> str:
        return f"<{self}>"


Text = str | Phrase  # a plain string is the user's own text, or is translated already


class Message(Phrase):
    def __init__(self, english: str, /, **values: object) -> None:
        self.english, self.values = english, values

    def filled(self, **values: object) -> "Message":
        """Return a copy of this message with more of its `{placeholders}` given values."""
        message = copy(self)
        message.values = self.values | values
        return message

    def __str__(self) -> str:
        return language().catalogue.gettext(self.english).format(**_worded(self.values))


class Plural(Phrase):
    """A message with singular and plural forms, chosen by a number that it may show as `{count}`."""

    def __init__(self, one: str, several: str, count: float, /, **values: object) -> None:
        self.one, self.several, self.count, self.values = one, several, round(count), values

    def __str__(self) -> str:
        from babel.numbers import format_decimal

        sentence = language().catalogue.ngettext(self.one, self.several, self.count)
        return sentence.format(
            count=format_decimal(self.count, locale=language().number_locale), **_worded(self.values)
        )


# Names that FleetReady gave, and not the user: stored in one language, and shown in the reader's.
_STAND_INS = {
    "My farm": Message("My farm"),
    "Unspecified": Message("Unspecified"),
    "(file)": Message("(file)"),
    "(sheet)": Message("(sheet)"),
    "(title)": Message("(title)"),
}
_given_names: ContextVar[Mapping[str, Text]] = ContextVar("given names", default=MappingProxyType(_STAND_INS))
_ALWAYS_AS_TYPED = {"cell", "file", "header", "machine", "spelling", "word", "words"}


def use_given_names(*names: Mapping[str, Text]) -> None:
    _given_names.set({name: text for each in (_STAND_INS, *names) for name, text in each.items()})


def given_names() -> Mapping[str, Text]:
    return _given_names.get() if language().code else {}


def words(text: object) -> str:
    """Return a phrase or a name as a string in the reader's language.

    Names that FleetReady chose, such as "My farm", are translated, even in a list separated by "; ".
    """
    if isinstance(text, str) and (names := given_names()):
        return "; ".join(str(names.get(name, name)) for name in text.split("; "))
    return str(text)


def _worded(values: Mapping[str, object]) -> dict[str, object]:
    return {
        key: words(value) if isinstance(value, str) and key not in _ALWAYS_AS_TYPED else value
        for key, value in values.items()
    }


def tr(english: str, /, **values: object) -> str:
    """Translate a message into a string at once, for a widget that is being drawn and takes only strings."""
    return str(Message(english, **values))


class _Deferred(Phrase):
    def __init__(self, write: Callable[[], Text]) -> None:
        self._write = write

    def __str__(self) -> str:
        return str(self._write())


def deferred(write: Callable[Arguments, Text]) -> Callable[Arguments, Phrase]:
    """Decorate a function that returns text, so that it runs only when its result is shown."""

    @wraps(write)
    def phrase(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Phrase:
        return _Deferred(partial(write, *arguments, **keywords))

    return phrase
