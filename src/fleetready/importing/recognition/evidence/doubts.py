"""Asking the user which column holds a field, where the headers and values leave that in doubt."""

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fleetready.domain.errors import AmbiguityError
from fleetready.domain.kinds import LOG
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import listing, paragraph
from fleetready.importing.recognition.evidence.profiles import Profile
from fleetready.importing.table import Table
from fleetready.importing.vocabulary.headers import header_unit

FieldHeaders = dict[str, tuple[str, ...]]  # each field's headers; an empty tuple leaves the field out
MOST_OFFERED = 4
_SAMPLES = 3
_SAMPLE_CHARACTERS, _ALL_SAMPLES_CHARACTERS = 24, 45
_QUESTIONS = {
    "machine": Message("Which column says which machine it was?"),
    "farm": Message(
        "The same machine's name occurs at several places. Which column says which farm a machine belongs to?"
    ),
    "start": Message("Which column says when the machine stopped?"),
    "end": Message("Which column says when the machine could work again?"),
    "downtime_hours": Message("Which column says how long the machine stood still?"),
    "kind": Message("Which column tells failures from planned work?"),
    "hours": Message("Are these the lives of single parts, or each machine's age at its failures?"),
}


@dataclass(frozen=True)
class ColumnDoubt:
    """An open question on which column holds a field, with the possible answers, likeliest first.

    Each of the `guesses` gives headers by field, and may set other fields too.
    """

    field: str
    guesses: list[FieldHeaders]


class ColumnQuestion(AmbiguityError):
    """The error that asks the user which column holds a field, for the first of a table's `doubts`.

    `choices` describes each possible answer, keyed by its index as text.
    """

    def __init__(self, table: Table, doubts: Sequence[ColumnDoubt]) -> None:
        first = doubts[0]
        self.readings = first.guesses  # programs pass one of these back as `columns`
        choices = {str(place): _describe(table, guess) for place, guess in enumerate(first.guesses)}
        answers = [
            Message(
                "({number}) {reading}: {options}.",
                number=place + 1,
                reading=choices[str(place)],
                options=as_options(guess),
            )
            for place, guess in enumerate(first.guesses)
        ]
        likeliest = {name: headers for doubt in doubts for name, headers in doubt.guesses[0].items()}
        others = [LOG[doubt.field].noun for doubt in doubts[1:]]
        hint = paragraph(
            Message("Nothing was stored. The likeliest answer is first."),
            *answers,
            Message("If its numbers are not hours, add --unit downtime_hours=minutes (or days).")
            if any(not header_unit(header) for header in likeliest.get("downtime_hours", ()))
            else None,
            Message(
                "The {fields} must be confirmed too. The likeliest reading of all is: {options}",
                fields=listing(others),
                options=as_options(likeliest),
            )
            if others
            else None,
        )
        super().__init__(_QUESTIONS[first.field], hint, f"columns:{first.field}", choices)


def as_options(guess: FieldHeaders) -> str:
    """Return a choice of columns as `--map` options of `fleetready import`."""
    return " ".join("--map " + for_a_shell(f"{name}={'+'.join(headers)}") for name, headers in guess.items())


def for_a_shell(word: str) -> str:
    """Quote a word for a shell, with double quotes where those are safe, since Windows takes them too."""
    return shlex.quote(word) if shlex.quote(word) == word or set(word) & set('"$`\\!') else f'"{word}"'


def samples_of(table: Table, header: str) -> Text:
    values = list(dict.fromkeys(table.values(header)))[:_SAMPLES]
    if sum(map(len, values)) > _ALL_SAMPLES_CHARACTERS:
        values = values[: _SAMPLES - 1]
    cut = (
        value if len(value) <= _SAMPLE_CHARACTERS else value[:_SAMPLE_CHARACTERS] + "…" for value in values
    )
    return paragraph(*cut, separator="; ")


def _describe(table: Table, guess: FieldHeaders) -> Text:
    if "machine_age" in guess:
        return (
            Message("Each machine's age, so that a life is the difference between two rows")
            if guess["machine_age"]
            else Message("The lives of single parts")
        )
    named = [
        Message("“{header}”, such as {samples}", header=header, samples=samples_of(table, header))
        for headers in guess.values()
        for header in headers
    ]
    if len(named) == 2:
        return Message("{one}, together with {other}", one=named[0], other=named[1])
    return named[0] if named else Message("None of them")


def as_text(columns: FieldHeaders) -> str:
    return "; ".join(f"{name}={'+'.join(headers)}" for name, headers in columns.items())


def offer(name: str, columns: Iterable[Profile | None]) -> ColumnDoubt:
    guesses: list[FieldHeaders] = [
        {name: (column.header,) if column else ()} for column in dict.fromkeys(columns)
    ]
    return ColumnDoubt(name, guesses[:MOST_OFFERED])
