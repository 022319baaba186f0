"""Text on a page. It goes out as escaped HTML, never as Markdown, so users' names stay as typed."""

from collections.abc import Iterable
from html import escape
from typing import Literal

import streamlit as st

from fleetready.domain.errors import FleetError, OptionError
from fleetready.reporting.text.fleet_sentences import Figure

Tone = Literal["info", "warning", "error", "success"]


def lead(text: str) -> None:
    """Show the sentence that answers the page's question."""
    _paragraph("fr-lead", text)


def say(text: str | None) -> None:
    _paragraph("fr-text", text)


def aside(text: str | None) -> None:
    _paragraph("fr-small", text)


def heading(text: str) -> None:
    st.html(f'<p class="fr-heading" role="heading" aria-level="2">{escape(text)}</p>')


def notice(text: str | Iterable[str] | None, tone: Tone = "info") -> None:
    lines = [text] if isinstance(text, str) else list(text or ())
    if lines:
        role = "alert" if tone == "error" else "status"
        paragraphs = "".join(f"<p>{escape(line)}</p>" for line in lines)
        st.html(f'<div class="fr-notice {tone}" role="{role}">{paragraphs}</div>')


def refusal_text(refusal: FleetError) -> str:
    """Return a refusal's message, less the command-line option that a page has a control for."""
    return refusal.problem if isinstance(refusal, OptionError) else str(refusal)


def tiles(*figures: Figure) -> None:
    cells = (
        f'<div class="fr-card"><p class="fr-small">{escape(tile.label)}</p>'
        f'<div class="fr-figure {tile.verdict}">{escape(tile.figure)}</div>'
        f'<p class="fr-small">{escape(tile.detail)}</p></div>'
        for tile in figures
    )
    st.html(f'<div class="fr-grid">{"".join(cells)}</div>')


def cards(items: Iterable[tuple[str, str]]) -> None:
    cells = "".join(
        f'<div class="fr-card"><b>{escape(title)}</b>{escape(body)}</div>' for title, body in items
    )
    st.html(f'<div class="fr-grid wide">{cells}</div>')


def how_computed(markdown: str) -> None:
    """Show the product's own explanation. Never pass users' text here."""
    with st.expander("How this is computed"):
        st.markdown(markdown)


def _paragraph(look: str, text: str | None) -> None:
    if text:
        st.html(f'<p class="{look}">{escape(text)}</p>')
