"""The settings for unattended work: folders to import from, and the people who get messages."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fleetready.domain.errors import FleetError
from fleetready.domain.installation.access import Access
from fleetready.domain.installation.sharing import allowed_farms, read_settings, read_sharing, takes_sign_in
from fleetready.domain.text.languages import LANGUAGE_NAMES, code_and_region
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import listing

ADDRESS_VARIABLE = "FLEETREADY_ADDRESS"  # at which `serve` is listening
_USUAL_HOUR = 6


@dataclass(frozen=True)
class Recipient:
    """A person who gets messages, such as the morning digest, as listed in the settings file.

    `addresses` are Apprise URLs, which may hold passwords. `access` is None if sign-in would refuse them.
    """

    name: str
    addresses: Sequence[str] = field(repr=False)
    access: Access | None
    language: str = "en"
    at_once: bool = False


@dataclass(frozen=True)
class Automation:
    """The settings for unattended work: the folders to import from, and who gets messages.

    `link` is the dashboard's address as the recipients reach it, and `hour` is when the daily digest is sent.
    """

    folders: Sequence[Path] = ()
    recipients: Sequence[Recipient] = ()
    link: str = ""
    hour: int = _USUAL_HOUR


def read_automation(path: Path | None) -> Automation:
    """Load the watched folders and the recipients of messages from the settings file.

    No error quotes a recipient's URL, which may hold a password.
    """
    if path is None:
        return Automation()
    settings = read_settings(path)
    people = read_sharing(path).people if takes_sign_in(path) else None
    watch = _section(settings.get("watch", {}), {"folders": list}, f"{path}, [watch]")
    messages = _section(settings.get("messages", {}), {"link": str, "hour": int}, f"{path}, [messages]")
    own = str(settings.get("auth", {}).get("redirect_uri", "")).removesuffix("/oauth2callback")
    link = messages.get("link") or own or os.environ.get(ADDRESS_VARIABLE, "http://127.0.0.1:8501")
    is_web_address = link.lower().startswith(("http://", "https://"))
    if ("link" in messages and not is_web_address) or messages.get("hour", 0) not in range(24):
        raise FleetError(
            Message(
                "{path}: the link must begin with http:// or https://, and the hour be 0 to 23.", path=path
            )
        )
    entries = settings.get("recipients", [])
    recipients = [
        _recipient(entry, people, Message("{path}, recipient {number}", path=path, number=number))
        for number, entry in enumerate(entries if isinstance(entries, list) else [None], start=1)
    ]
    if len({name_key(each.name) for each in recipients}) < len(recipients):
        raise FleetError(Message("{path}: two recipients have the same name.", path=path))
    return Automation(
        [(path.parent / Path(folder).expanduser()).resolve() for folder in watch.get("folders", ())],
        recipients,
        link.rstrip("/"),
        messages.get("hour", _USUAL_HOUR),
    )


def _recipient(entry: Any, people: Mapping[str, Access] | None, place: Text) -> Recipient:
    """Validate one [[recipients]] entry of the settings file, and return it as a `Recipient`.

    Where people sign in, the person's rights decide which farms the messages cover. Otherwise the entry lists
    them.
    """
    rights = {"farms": (str, list)} if people is None else {"person": str}
    types = {"name": str, "to": (str, list), **rights, "language": str, "at_once": bool}
    entry = _section(entry, types, place, ["name", "to", *rights])
    if code_and_region(language := entry.get("language", "en"))[0] not in LANGUAGE_NAMES:
        raise FleetError(
            Message(
                "{place}: the language must be {codes}.",
                place=place,
                codes=listing(LANGUAGE_NAMES, last="or"),
            )
        )
    return Recipient(
        entry["name"],
        [entry["to"]] if isinstance(entry["to"], str) else entry["to"],
        Access(entry["name"], False, allowed_farms(entry["farms"], place))
        if people is None
        else people.get(entry["person"].strip().lower()),
        language,
        entry.get("at_once", False),
    )


def _section(
    given: Any, types: Mapping[str, Any], place: Text, needed: Collection[str] = ()
) -> dict[str, Any]:
    if not isinstance(given, dict) or set(given) - set(types):
        raise FleetError(Message("{place}: it can have only {keys}.", place=place, keys=listing(types, 9)))
    for key, kind in types.items():
        value = given.get(key)
        holds_texts = not isinstance(value, list) or all(isinstance(each, str) and each for each in value)
        if (key in needed and not value) or (key in given and not (isinstance(value, kind) and holds_texts)):
            raise FleetError(
                Message(
                    "{place}: “{key}” is missing, or is not written as in docs/unattended.md.",
                    place=place,
                    key=key,
                )
            )
    return given
