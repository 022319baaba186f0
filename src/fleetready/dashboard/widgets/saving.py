"""Making a change from a page, and saying how it went."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from fleetready.dashboard.widgets.text import notice
from fleetready.domain.errors import FleetError
from fleetready.domain.messages import Text, tr


@contextmanager
def saving(done: Text, then: st.Page | None = None) -> Iterator[None]:
    """Make a change, then draw this page or another with `done`. After a refusal, the input stays."""
    try:
        yield
    except FleetError as refusal:
        notice(refusal.message, "error")
    else:
        st.session_state["outcome"] = done
        if then:
            st.switch_page(then)
        st.rerun()


def show_outcome() -> None:
    with st.empty():  # keeps its place, so that what follows is not drawn anew when the message goes
        notice(outcome := st.session_state.pop("outcome", None), "success")
    if outcome:  # on a phone, the top of the page may be out of sight
        st.toast(tr("Saved."), icon=":material/check:")
