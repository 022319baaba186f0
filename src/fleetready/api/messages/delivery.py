"""Sending one message to one address, through Apprise."""

import os
import re
from pathlib import Path
from urllib.parse import quote

from apprise import Apprise, AppriseAsset, NotifyBase, NotifyFormat
from apprise.attachment.file import AttachFile
from apprise.conversion import html_to_markdown
from apprise.logger import quiet_logs
from apprise.plugins.discord import NotifyDiscord
from apprise.plugins.email import NotifyEmail

from fleetready.reporting.digest import Letter
from fleetready.reporting.html import fragment
from fleetready.store.bookkeeping.sends import State

_VARIABLE = re.compile(r"\$\{(\w+)}")


def deliver(address: str, letter: Letter, attachment: Path | None = None) -> State:
    """Send a message to an address, and return the outcome. Apprise's log is muted, as it has addresses."""
    if not all(os.environ.get(name) for name in _VARIABLE.findall(address)):
        return State.NO_VARIABLE
    # By default Apprise links its own logo on the internet, and may read ":smile:" as a picture.
    asset = AppriseAsset(
        app_id="FleetReady",
        app_desc="FleetReady",
        image_url_mask="",
        image_url_logo="",
        interpret_emojis=False,
        async_mode=False,
    )
    with quiet_logs():
        if (service := Apprise.instantiate(_with_variables(address), asset)) is None:
            return State.NO_ADDRESS
        body, body_format = _body_for(service, letter)
        # Apprise misreads a path of Windows that is given as an address.
        attached = None
        if attachment and service.attachment_support:
            attached = AttachFile(str(attachment))  # type: ignore[no-untyped-call]
        with Apprise(service, asset).notify(
            body,
            letter.subject,
            body_format=body_format,
            attach=attached,
            interpret_escapes=False,
        ) as result:
            return State.SENT if result else State.FAILED


def _with_variables(address: str) -> str:
    """Return a message's delivery address with each `${NAME}` replaced by that environment variable.

    A variable that is only part of the address, such as a password with an @ in it, is percent-encoded.
    """
    if whole := _VARIABLE.fullmatch(address):
        return os.environ[whole[1]]
    return _VARIABLE.sub(lambda found: quote(os.environ[found[1]], safe=""), address)


def _body_for(service: NotifyBase, letter: Letter) -> tuple[str, NotifyFormat]:
    """Return a message's body and its format: HTML, Markdown or plain text, to suit the service.

    Apprise escapes a body only if it is told the format, and drops the links from HTML that it turns into
    plain text. Discord reads even plain text as Markdown.
    """
    # An invisible space keeps a machine that is called "@everyone" from calling everyone.
    at = "@" if isinstance(service, NotifyEmail) else "@\N{ZERO WIDTH SPACE}"
    sections = [
        (title, [(text.replace("@", at), link) for text, link in lines]) for title, lines in letter.sections
    ]
    html = fragment("letter", sections)
    if isinstance(service, NotifyDiscord):
        return html_to_markdown(html), NotifyFormat.MARKDOWN  # type: ignore[no-untyped-call]
    if service.resolve_format(NotifyFormat.HTML) != NotifyFormat.TEXT:
        return html, NotifyFormat.HTML
    parts = ("\n".join([title, *(f"{text}\n{link}" for text, link in lines)]) for title, lines in sections)
    return "\n\n".join(parts), NotifyFormat.TEXT
