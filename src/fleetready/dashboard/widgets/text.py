"""Showing text on a page, escaped so that names typed by users are not taken for HTML or Markdown."""

import re
from collections.abc import Iterable
from itertools import chain, repeat
from typing import Literal

import streamlit as st

from fleetready.domain.errors import FleetError, OptionError
from fleetready.domain.text.messages import Message, Phrase, Text, tr
from fleetready.domain.text.phrases import distinct_texts
from fleetready.reporting.html import fragment
from fleetready.reporting.text.fleet.headlines import Figure

Tone = Literal["info", "warning", "error", "success"]


def lead(text: Text) -> None:
    """Show a page's main conclusion as a prominent opening paragraph."""
    _paragraph("fr-lead", text)


def say(text: Text | None) -> None:
    _paragraph("fr-text", text)


def aside(text: Text | None) -> None:
    _paragraph("fr-small", text)


def say_with_aside(text: Text, more: Text | None) -> None:
    st.html(fragment("with_aside", text, more or ""))


def heading(text: Text) -> None:
    st.html(fragment("heading", text))


def notice(text: Text | Iterable[Text | None] | None, tone: Tone = "info") -> None:
    if lines := distinct_texts([text] if isinstance(text, str | Phrase | None) else text):
        st.html(fragment("notice", tone, lines))


def literal_label(text: Text) -> str:
    """Return text escaped for a control's label, which Streamlit treats as Markdown.

    An invisible word joiner after each punctuation mark keeps URLs and ":smile:" from being converted.
    """
    return re.sub(r"[!-/:-@\[-`{-~]", lambda sign: "\\" + sign[0] + "\N{WORD JOINER}", str(text))


def refusal_text(refusal: FleetError) -> Text:
    """Return an error's message without its hint about a command-line option, which a page does not need."""
    return refusal.problem if isinstance(refusal, OptionError) else refusal.message


def tiles(*figures: Figure, address: str = "") -> None:
    st.html(fragment("tiles", figures, address))


def cards(items: Iterable[tuple[Text, Text]], addresses: Iterable[str] = ()) -> None:
    leading = zip(items, chain(addresses, repeat("")), strict=False)
    st.html(fragment("cards", [(*item, address) for item, address in leading]))


def title(name: Text) -> None:
    """Show a machine's or a component's name as the page's title."""
    st.html(fragment("title", name))


def how_computed(markdown: Message) -> None:
    """Show an explanation under "How this is computed". It is Markdown, so never pass users' text here."""
    with st.expander(tr("How this is computed")):
        st.markdown(str(markdown))


def _paragraph(look: str, text: Text | None) -> None:
    if words := str(text or ""):
        st.html(fragment("paragraph", look, words))
