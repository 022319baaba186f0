"""Input controls that several pages share: select boxes, and boxes for names, times and numbers."""

import math
from collections.abc import Callable, Sequence
from contextvars import copy_context
from datetime import date, datetime
from typing import Any

import streamlit as st

from fleetready.dashboard.widgets.saving import refuse_to_save
from fleetready.domain.errors import FleetError
from fleetready.domain.kinds import EARLIEST_YEAR
from fleetready.domain.text.messages import Message, Text, tr, words
from fleetready.domain.text.names import clean_name
from fleetready.domain.text.phrases import exact
from fleetready.domain.typed.typed_numbers import as_typed, read_number

HALF_PHONE = 152  # pixels: two such controls fit side by side in a box on a phone
_NEARLY_ALL = 99.9999  # percent
_ANOTHER = "\0"  # no name holds this character


def choose(
    text: Text, options: Sequence[Any], key: str, name: Callable[[Any], Text] = str, **more: Any
) -> Any:
    more = {"width": 340, "placeholder": tr("Choose one"), **more}
    return st.selectbox(str(text), options, format_func=_titles(name), key=key, **more)


def choose_several(text: Text, options: Sequence[str], chosen: Sequence[str], **more: Any) -> list[str]:
    titles = _titles(str)
    return st.multiselect(
        str(text), options, chosen, format_func=titles, placeholder=tr("Choose one or more"), **more
    )


def _titles(name: Callable[[Any], Text]) -> Callable[[Any], str]:
    return in_current_language(lambda option: words(name(option)))


def in_current_language(title: Callable[[Any], Text]) -> Callable[[Any], str]:
    """Wrap `title`, a function that labels a control's options, to always use the current user's language.

    Streamlit also asks for the labels between runs of the page, when no language is set.
    """
    reader = copy_context()
    return lambda option: reader.copy().run(lambda: str(title(option)))


def name_input(text: Text, known: Sequence[str], key: str, index: int | None = None) -> str | None:
    """Let the user pick a known name or type a new one, and return it.

    Typing a new name takes a separate step, so that a half-typed search never becomes a name.
    """
    if known:
        chosen = choose(
            text,
            [*known, _ANOTHER],
            key,
            lambda name: Message("Another, not listed…") if name == _ANOTHER else name,
            index=index,
            placeholder=tr("Choose one, or “Another”"),
        )
        if chosen != _ANOTHER:
            return chosen
    return (
        clean_name(st.text_input(tr("Its name") if known else str(text), key=f"{key} new", width=340)) or None
    )


def moment_input(
    text: Text, key: str, value: datetime | date | None = None, today: date | None = None
) -> datetime | date | None:
    """Draw a date box and a time box, and return the entered moment, or None if there is none.

    A date alone is returned as a `date`, and a time alone is taken to be today's. There are two boxes because
    Streamlit's combined control drops a date that is typed without a time.
    """
    today, key = today or date.today(), f"{key} {value}"
    known_day = value.date() if isinstance(value, datetime) else value
    known_time = value.time().replace(second=0) if isinstance(value, datetime) else None
    limits = date(EARLIEST_YEAR, 1, 1), max(today, known_day or date.min)
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False, width="content"):
        day = st.date_input(
            str(text), known_day, *limits, key=f"{key} day", format="YYYY-MM-DD", width=HALF_PHONE
        )
        time = st.time_input(
            tr("{field}: time", field=text), known_time, key=f"{key} time", step=60, width=130
        )
    if (day, time) == (known_day, known_time):
        return value
    if day is None and known_day:
        return None
    return datetime.combine(day or today, time) if time else day


def number_input(
    text: Text,
    value: float | None,
    key: str,
    least: float = -math.inf,
    most: float = math.inf,
    width: int = HALF_PHONE,
    **more: Any,
) -> float | None:
    """Draw a text box for a number, and return the number, or None if the box is empty.

    The browser's own number control drops a decimal comma, and reads 12,50 as 1250. An invalid entry shows an
    error and blocks saving, and the initial `value` is returned in its place.
    """
    shown = as_typed(value)
    typed = st.text_input(str(text), shown, key=f"number {key} {shown}", width=width, **more)
    try:
        number = value if typed == shown else read_number(typed, text)
    except FleetError as fault:
        refuse_to_save(fault.message)
        return value
    if number is None or least <= number <= most:
        return number
    refuse_to_save(
        Message("{field}: give at least {least}.", field=text, least=exact(least))
        if math.isinf(most)
        else Message("{field}: give {least} to {most}.", field=text, least=exact(least), most=exact(most))
    )
    return value


def required_number(text: Text, value: float, key: str, **more: Any) -> float:
    """Draw a text box for a number and return the number. An empty box shows an error and blocks saving."""
    if (number := number_input(text, value, key, **more)) is None:
        refuse_to_save(Message("{field}: give a number.", field=text))
    return value if number is None else number


def percent_input(text: Text, share: float, key: str, least: float = 1, **more: Any) -> float:
    """Ask for a percentage below 100, and return it as a fraction of 1."""
    shown = min(max(round(100 * share, 6), least), _NEARLY_ALL)
    return round(required_number(text, shown, key, least=least, most=_NEARLY_ALL, **more) / 100, 8)


def target_input(target: float, key: str, width: int = 200) -> float:
    return percent_input(Message("Target availability (%)"), target, key, width=width)
