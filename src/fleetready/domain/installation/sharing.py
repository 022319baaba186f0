"""The settings file: how people sign in, and who may enter."""

import codecs
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from fleetready.domain.errors import FleetError
from fleetready.domain.installation.access import Access
from fleetready.domain.installation.locations import workspace_path
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import paragraph

SETTINGS_VARIABLE = "FLEETREADY_SETTINGS"
SIGN_IN_VARIABLE = "FLEETREADY_SIGNS_IN"
_WITHOUT_SIGN_IN = {"watch", "messages", "recipients"}
_AUTH_KEYS = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")
_SHORTEST_SECRET = 32
_VERIFYING_CLAIMS = ("email_verified", "xms_edov")  # the standard one, and Microsoft's
TRUST_SETTING = "trust_provider_emails"
HOW_TO_SET_UP = Message(
    "Write a settings file with an [auth] section for your OpenID Connect provider ({keys}) and a "
    "[[people]] entry (email, role, farms) for each person, and pass it with --settings. "
    "docs/sharing.md has an example.",
    keys=", ".join(_AUTH_KEYS),
)


@dataclass(frozen=True)
class Sharing:
    """The people who may sign in, with their rights, by email address.

    `trusts_addresses` means the owner vouches that the sign-in provider gives out only verified addresses.
    """

    people: dict[str, Access]
    trusts_addresses: bool = False

    def is_verified(self, claims: Mapping[str, Any]) -> bool:
        """Whether the email address in a sign-in token is verified. Some providers accept any address."""
        stated = [str(claims[name]).lower() for name in _VERIFYING_CLAIMS if claims.get(name) is not None]
        return all(word in ("true", "1") for word in stated) if stated else self.trusts_addresses

    def access_of(self, claims: Mapping[str, Any]) -> Access | None:
        """Return the rights of the person whose sign-in token has these claims; None if not admitted."""
        email = claims.get("email")
        if not isinstance(email, str) or not self.is_verified(claims):
            return None
        return self.people.get(email.strip().lower())


def settings_path(workspace: Path | None = None) -> Path | None:
    """Return the file that `FLEETREADY_SETTINGS` names, else any `fleetready.toml` beside the workspace."""
    if named := os.environ.get(SETTINGS_VARIABLE):
        return Path(named).expanduser().resolve()
    beside = workspace_path(workspace).with_name("fleetready.toml")
    return beside if beside.exists() else None


def read_settings(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        said = Message("The settings file {path} cannot be read: {error}", path=path, error=error)
        is_escape = any(word in str(error) for word in ("Unescaped", "hex value"))
        hint = Message("Put a Windows path between single quotation marks.") if is_escape else None
        raise FleetError(paragraph(said, hint)) from error


def takes_sign_in(path: Path) -> bool:
    """Whether people must sign in: yes, unless the settings file only sets up folders and messages.

    A server that was started with sign-in keeps it, however the file is edited.
    """
    sections = set(read_settings(path))
    return SIGN_IN_VARIABLE in os.environ or not sections or not sections <= _WITHOUT_SIGN_IN


def read_sharing(path: Path) -> Sharing:
    """Load the sign-in settings. A faulty entry is an error, so that a typo cannot open every farm."""
    settings = read_settings(path)
    ours = {"auth", "people", *_WITHOUT_SIGN_IN}
    strangers = sorted(set(settings) - ours)
    if "auth" in settings:  # Streamlit reads this file too, so only what looks like a typo is refused
        strangers = [key for key in strangers if get_close_matches(key.lower(), ours, cutoff=0.8)]
    if strangers:
        raise FleetError(
            Message(
                "{path}: “{key}” is not known. The sections are [auth], [[people]], [watch], [messages] and "
                "[[recipients]].",
                path=path,
                key=strangers[0],
            )
        )
    auth, entries = settings.get("auth"), settings.get("people")
    if lacking := [key for key in _AUTH_KEYS if not (isinstance(auth, dict) and auth.get(key))]:
        raise FleetError(
            paragraph(
                Message(
                    "{path}: the [auth] section for sign-in lacks {keys}.", path=path, keys=", ".join(lacking)
                ),
                HOW_TO_SET_UP,
            )
        )
    if len(str(settings["auth"]["cookie_secret"])) < _SHORTEST_SECRET:
        raise FleetError(
            Message(
                "{path}: cookie_secret must be a random text of {shortest_secret} characters or more.",
                path=path,
                shortest_secret=_SHORTEST_SECRET,
            )
        )
    if not isinstance(entries, list) or not entries:
        raise FleetError(paragraph(Message("{path} lists no one who may enter.", path=path), HOW_TO_SET_UP))
    people: dict[str, Access] = {}
    for number, entry in enumerate(entries, start=1):
        access = _person(entry, Message("{path}, person {number}", path=path, number=number))
        if people.setdefault(access.person, access) is not access:
            raise FleetError(Message("{path}: {person} is listed twice.", path=path, person=access.person))
    is_trusted = settings["auth"].get(TRUST_SETTING, False)
    if not isinstance(is_trusted, bool):
        raise FleetError(
            Message(
                "{path}: {trust_setting} must be true or false, without quotation marks.",
                path=path,
                trust_setting=TRUST_SETTING,
            )
        )
    return Sharing(people, is_trusted)


def require_readable_by_streamlit(path: Path) -> None:
    """Raise an error if Streamlit could not read the settings file, from which it loads [auth] itself."""
    if not path.name.endswith(".toml"):
        raise FleetError(
            Message(
                "{path}: the settings file's name must end in .toml, or sign-in cannot read it.", path=path
            )
        )
    if path.read_bytes().startswith(codecs.BOM_UTF8):
        raise FleetError(
            Message(
                "{path} starts with a byte-order mark, which sign-in cannot read. Save it as UTF-8 "
                "without BOM.",
                path=path,
            )
        )


def _person(entry: Any, place: Text) -> Access:
    if not isinstance(entry, dict) or set(entry) != {"email", "role", "farms"}:
        raise FleetError(Message("{place}: give email, role and farms, and nothing else.", place=place))
    email, role, farms = entry["email"], entry["role"], entry["farms"]
    if not isinstance(email, str) or "@" not in email:
        raise FleetError(Message("{place}: the email is not an address.", place=place))
    if role not in ("viewer", "editor"):
        raise FleetError(Message('{place}: the role must be "viewer" or "editor".', place=place))
    return Access(email.strip().lower(), role == "editor", allowed_farms(farms, place))


def allowed_farms(farms: Any, place: Text) -> frozenset[str] | None:
    if farms != "all" and not (isinstance(farms, list) and all(isinstance(farm, str) for farm in farms)):
        raise FleetError(
            Message('{place}: farms must be "all", or a list of names such as ["East"].', place=place)
        )
    return None if farms == "all" else frozenset(map(name_key, farms))
