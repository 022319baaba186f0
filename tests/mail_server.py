"""A real mail server on loopback, which keeps what it is sent."""

import email
import email.policy
import socket

from aiosmtpd.controller import Controller


class MailServer:
    def __init__(self):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.mails, self._controller = [], None

    def start(self):
        self._controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=60)
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
            self._controller = None

    async def handle_DATA(self, server, session, envelope):
        self.mails.append(
            (envelope.rcpt_tos, email.message_from_bytes(envelope.content, policy=email.policy.default))
        )
        return "250 OK"

    def address(self, name):
        return f"mailto://127.0.0.1:{self.port}?from=fleet@example.test&to={name}@example.test&mode=insecure"

    def take(self):
        """Return the mails that have come since the last call, by the first word of their addresses."""
        found = {}
        while self.mails:
            (to,), mail = self.mails.pop(0)
            found.setdefault(to.partition("@")[0], []).append(mail)
        return found


def html_of(mail):
    return mail.get_body(["html"]).get_content()
