"""Starting the dashboard."""

import os
import socket
import threading
import time
import webbrowser
from contextlib import suppress
from typing import Annotated

import typer

from fleetready.cli.options import Db, Settings, app, workspace
from fleetready.cli.output import print_note
from fleetready.domain.errors import FleetError
from fleetready.domain.installation.automation import ADDRESS_VARIABLE, read_automation
from fleetready.domain.installation.locations import (
    WORKSPACE_VARIABLE,
    app_folder,
    is_loopback,
    workspace_path,
)
from fleetready.domain.installation.sharing import (
    HOW_TO_SET_UP,
    SETTINGS_VARIABLE,
    SIGN_IN_VARIABLE,
    require_readable_by_streamlit,
    settings_path,
    takes_sign_in,
)
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import paragraph

_FIRST_PORT = 8501
_SECONDS_BETWEEN_LOOKS = 10


@app.command()
def serve(
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="The port to listen on. [default: the first free one from 8501]"),
    ] = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but loopback takes a sign-in.")
    ] = "127.0.0.1",
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
    settings: Settings = None,
    db: Db = None,
) -> None:
    """Open the dashboard. While it runs, it also imports watched folders and sends messages, if set up."""
    os.environ[WORKSPACE_VARIABLE] = str(workspace_path(db))
    if settings:
        os.environ[SETTINGS_VARIABLE] = str(settings)
    read_automation(path := settings_path())
    if sharing := path if path and takes_sign_in(path) else None:
        require_readable_by_streamlit(sharing)
        # So that deleting the file, or its [auth] section, locks everyone out and does not let everyone in.
        os.environ.update({SETTINGS_VARIABLE: str(sharing), SIGN_IN_VARIABLE: "1"})
    elif not is_loopback(host):
        raise FleetError(
            paragraph(
                Message(
                    "Listening on {host} would show the data to others, so it takes a sign-in.", host=host
                ),
                HOW_TO_SET_UP,
            )
        )
    port = _free_port(host, port)
    address = os.environ[ADDRESS_VARIABLE] = f"http://{f'[{host}]' if ':' in host else host}:{port}"
    print_note(
        Message(
            "FleetReady is at {address} (workspace: {path}). Press Ctrl+C to stop it.",
            address=address,
            path=workspace_path(),
        )
    )
    if not no_browser:
        threading.Thread(target=_open_browser, args=(host, port, address), daemon=True).start()
    flags = [
        f"--server.address={host}",
        f"--server.port={port}",
        "--server.headless=true",
        "--browser.gatherUsageStats=false",
    ]
    if sharing:
        flags.append(f"--secrets.files={sharing}")
    else:
        # With no sign-in, a web page that points its own name at this machine must not get in.
        flags += [f"--server.allowedHosts={name}" for name in dict.fromkeys((host, "localhost", "127.0.0.1"))]
    _run_streamlit(flags)


def stop_address_lookups() -> None:
    """Keep Streamlit from asking the internet for this computer's address. It has no option for that."""
    from streamlit import net_util

    for name in ("get_external_ip", "get_internal_ip"):
        getattr(net_util, name)  # so that a Streamlit without it stops here, and does not look it up unseen
        setattr(net_util, name, lambda: None)


def _run_streamlit(flags: list[str]) -> None:
    from streamlit.web import cli

    stop_address_lookups()
    threading.Thread(target=_prepare_first_page, daemon=True).start()
    threading.Thread(target=_watch, daemon=True).start()
    cli.main(["run", str(app_folder() / "app.py"), *flags], prog_name="fleetready")


def _prepare_first_page() -> None:
    """Build the example workspace while the server and the browser start, if the user has no workspace yet.

    An error here is ignored, since the page will meet it again and show it.
    """
    with suppress(FleetError, OSError):
        if not workspace_path().exists():
            from fleetready.api.examples import FIRST_EXAMPLE, example_workspace

            example_workspace(FIRST_EXAMPLE)


def _watch() -> None:
    """Wait until a settings file exists, then keep importing the folders and sending the messages it names.

    Waiting first spares a dashboard with no settings file from loading the watcher's code.
    """
    while not settings_path():
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    from fleetready.api.watcher import Watcher

    Watcher(workspace(None), settings_path).keep_watching(print_note)


def _free_port(host: str, wanted: int | None) -> int:
    for port in [wanted] if wanted else range(_FIRST_PORT, _FIRST_PORT + 50):
        try:
            socket.create_server(
                (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
            ).close()
        except OSError as error:
            reason = error.strerror
        else:
            return port
    raise FleetError(
        Message(
            "Cannot listen on {host}, port {port}: {reason}. Choose another with --port.",
            host=host,
            port=wanted or _FIRST_PORT,
            reason=reason,
        )
    )


def _open_browser(host: str, port: int, address: str) -> None:
    for _ in range(300):
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.2)
        else:
            webbrowser.open(address)
            return
