"""The refusals that a user sees as a message, never as a traceback."""

from collections.abc import Mapping


class FleetError(Exception):
    """Something cannot be done; the message says what, where, and what to do about it."""


class UnreadableError(FleetError):
    """The workspace file is damaged, not ours, or from a newer version."""

    def __init__(self, problem: str, advice: str = "") -> None:
        super().__init__(f"{problem} {advice}".strip())
        self.problem = problem


class OptionError(FleetError):
    """A file needs a word from its owner on how to read it.

    `setting` names what must be given. `hint` names the command's option for it; a page has a control
    in its place, and shows only the `problem`.
    """

    def __init__(self, problem: str, hint: str, setting: str) -> None:
        super().__init__(f"{problem} {hint}")
        self.problem = problem
        self.setting = setting


class AmbiguityError(OptionError):
    """A file can be read in more than one way. `choices` maps each answer to its wording."""

    def __init__(self, problem: str, hint: str, setting: str, choices: Mapping[str, str]) -> None:
        super().__init__(problem, hint, setting)
        self.choices = choices
