"""The errors that a user sees as a message, never as a traceback."""

from collections.abc import Mapping

from fleetready.domain.text.messages import Text
from fleetready.domain.text.phrases import labelled, paragraph


class FleetError(Exception):
    """An error meant for the user, whose message says what is wrong, where, and what to do about it."""

    def __init__(self, message: Text = "", *more: object) -> None:
        super().__init__(str(message), *more)
        self.message = message

    def __str__(self) -> str:
        return str(self.message)

    def name_file(self, file: Text) -> None:
        """Prefix the message with the name of the file or sheet that it is about."""
        self.message = labelled(file, self.message)
        self.args = (str(self.message),)


class UnreadableError(FleetError):
    """The workspace file is damaged, is not a FleetReady workspace, or was written by a newer version."""

    def __init__(self, problem: Text, advice: Text = "") -> None:
        super().__init__(paragraph(problem, advice))
        self.problem = problem


class OptionError(FleetError):
    """A file cannot be imported until the user says how to interpret it.

    `setting` names what must be given, and `hint` names the command-line option for it. The dashboard shows
    only the `problem`.
    """

    def __init__(self, problem: Text, hint: Text, setting: str) -> None:
        super().__init__(paragraph(problem, hint))
        self.problem = problem
        self.setting = setting


class AmbiguityError(OptionError):
    """A file can be interpreted in more than one way. `choices` maps each answer to its wording."""

    def __init__(self, problem: Text, hint: Text, setting: str, choices: Mapping[str, Text]) -> None:
        super().__init__(problem, hint, setting)
        self.choices = choices
