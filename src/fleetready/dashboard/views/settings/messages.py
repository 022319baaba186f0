"""The Messages settings: who gets digests and alerts, a preview, and whether the latest were sent.

No recipient's address is ever shown.
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from datetime import time

import streamlit as st

from fleetready.api.cache import open_study
from fleetready.api.messages.contents import digest_letter
from fleetready.api.messages.sending import NOT_SET_UP, RecipientSender, outcome_of
from fleetready.dashboard.shell.page import Page
from fleetready.dashboard.widgets.text import aside, heading, notice, say
from fleetready.domain.errors import FleetError
from fleetready.domain.installation.automation import Automation, read_automation
from fleetready.domain.installation.sharing import settings_path, takes_sign_in
from fleetready.domain.text.languages import LANGUAGE_NAMES, code_and_region
from fleetready.domain.text.messages import Message, tr
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import listing, paragraph
from fleetready.reporting.digest import Letter
from fleetready.reporting.html import fragment
from fleetready.store.bookkeeping.sends import Send, State


def show_messages(page: Page) -> None:
    """Show who gets the morning digest and alerts, with a preview and the outcome of the latest sends.

    An editor of all farms sees every recipient, and anyone else only themselves.
    """
    workspace, path = page.own, settings_path()
    say(
        Message(
            "Each morning, FleetReady can send what is down, late, due or waiting, by e-mail or to a "
            "messenger. With nothing to say, it sends nothing."
        )
    )
    try:
        settings = read_automation(path)
    except FleetError as fault:
        logging.getLogger("fleetready").error("%s", fault)
        is_owner = not (path and takes_sign_in(path))
        notice(
            fault.message
            if is_owner
            else Message("The settings file has a fault. The server's log says which."),
            "error",
        )
        return
    recipients = [
        each
        for each in settings.recipients
        if workspace.access.edits_everything
        or (each.access and each.access.person == workspace.access.person)
    ]
    if not recipients:
        notice(
            Message("You are not set up to get messages. Ask the owner.")
            if settings.recipients
            else NOT_SET_UP
        )
        heading(Message("Today's digest would say"))
        _show_letter(digest_letter(workspace, replace(settings, link=".")))
    for recipient in recipients:
        with st.container(border=True, gap="xsmall"):
            heading(recipient.name)
            _show_recipient(
                RecipientSender(workspace, settings, recipient), settings, is_open=len(recipients) == 1
            )


def _show_recipient(sender: RecipientSender, settings: Automation, is_open: bool) -> None:
    recipient = sender.recipient
    if recipient.access is None:
        notice(
            Message("{name} is not among the people who may enter, and gets nothing.", name=recipient.name),
            "warning",
        )
        return
    farms = open_study(sender.workspace).data.farms
    own = [farm for farm in farms if recipient.access.sees(farm)]
    aside(
        paragraph(
            Message("All farms") if recipient.access.farms is None else listing(own, 9),
            LANGUAGE_NAMES[code_and_region(recipient.language)[0]],
            Message("the digest at {hour}", hour=time(settings.hour).isoformat("minutes")),
            Message("an alert when a repair passes its allowed time") if recipient.at_once else None,
            separator=" · ",
        )
    )
    if unknown := sorted((recipient.access.farms or set()) - set(map(name_key, farms))):
        notice(
            Message("The workspace has no farm called {names}.", names=listing(unknown, 9, "or")), "warning"
        )
    with st.container(horizontal=True):
        _send_button(sender, tr("Send a test"), RecipientSender.send_test)
        _send_button(sender, tr("Send the season review"), RecipientSender.send_review)
    for send in (sends := sender.last_sends()):
        is_retried = send.has_failed and send.what in ("digest", "alert")
        said = paragraph(outcome_of(send), Message("It is tried again by itself.") if is_retried else None)
        if send.has_failed or send.state == State.SENDING:
            notice(said, "error" if send.has_failed else "warning")
        else:
            say(said)
    aside(None if sends else Message("Nothing has been sent yet."))
    preview = st.expander(
        tr("Today's digest would say"), is_open, key=f"preview {recipient.name}", on_change="rerun"
    )
    if preview.open:
        with preview:
            _show_letter(sender.preview())


def _send_button(sender: RecipientSender, label: str, send: Callable[[RecipientSender], list[Send]]) -> None:
    """Draw a button that sends a message, such as a test, to one recipient.

    The message is sent in the page's next run and not in a callback, so the user's rights are checked first.
    """
    key, state = f"{send.__name__} {sender.recipient.name}", st.session_state
    st.button(label, key=key, on_click=state.update, args=({"to send": key},))
    if state.get("to send") == key:
        del state["to send"]
        with st.spinner(tr("Sending…")):
            if not send(sender):
                st.toast(tr("It has been sent already."))


def _show_letter(letter: Letter) -> None:
    if letter.sections:
        aside(letter.subject)
        st.html(f'<div class="fr-letter">{fragment("letter", letter.sections)}</div>')
    else:
        say(Message("There is nothing to say."))
