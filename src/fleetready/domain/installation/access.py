"""What one person may see and change."""

import getpass
from dataclasses import dataclass

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.domain.text.names import name_key


@dataclass(frozen=True)
class Access:
    """A person and their rights. `farms` has the normalised names of the allowed farms; None means all."""

    person: str
    editor: bool = True
    farms: frozenset[str] | None = None

    @classmethod
    def owner(cls) -> "Access":
        """Return full rights, for a person who has direct access to the workspace file."""
        try:
            return cls(getpass.getuser())
        except (KeyError, OSError):
            return cls("owner")

    @property
    def edits_everything(self) -> bool:
        return self.editor and self.farms is None

    def sees(self, farm: str | None) -> bool:
        """Whether this person may see a farm. Everyone sees rows with no farm, such as the parts list."""
        return self.farms is None or farm is None or name_key(farm) in self.farms

    def require_editor(self) -> None:
        if not self.editor:
            raise FleetError(Message("You can view this workspace but not change it."))

    def require_farm(self, farm: str | None) -> None:
        """Raise an error unless this person may change `farm`. None means the data that all farms share."""
        self.require_editor()
        if farm is None and self.farms is not None:
            raise FleetError(
                Message("This concerns all farms, so it takes an editor of all farms. Nothing was changed.")
            )
        if not self.sees(farm):
            raise FleetError(Message("You may not change the farm “{farm}”. Nothing was changed.", farm=farm))
