"""The refusals that a user sees as a message, never as a traceback."""

from collections.abc import Mapping


class FleetError(Exception):
    """Something cannot be done; the message says what, where, and what to do about it."""


class AmbiguityError(FleetError):
    """A file can be read in more than one way, and only its owner knows which is right.

    `setting` names what must be decided and `choices` maps each answer to its wording, so that a
    page can ask the question; `hint` names the command's options.
    """

    def __init__(self, question: str, hint: str, setting: str, choices: Mapping[str, str]) -> None:
        super().__init__(f"{question} {hint}")
        self.question = question
        self.setting = setting
        self.choices = choices
