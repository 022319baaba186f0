"""The farm, model and period that a user has chosen to look at."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import day


@dataclass(frozen=True)
class Selection:
    """The user's choice of farm, model or type of machine, and season or dates. None means no limit.

    Both `first_day` and `last_day` are included in full.
    """

    farm: str | None = None
    season: str | None = None
    first_day: date | None = None
    last_day: date | None = None
    model: str | None = None

    def __post_init__(self) -> None:
        if self.season and (self.first_day or self.last_day):
            raise FleetError(Message("Give a season or dates, not both."))
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise FleetError(
                Message(
                    "The period ends ({last_day}) before it starts ({first_day}).",
                    last_day=day(self.last_day),
                    first_day=day(self.first_day),
                )
            )

    @property
    def is_all_time(self) -> bool:
        return not (self.season or self.first_day or self.last_day)

    @property
    def is_whole_fleet(self) -> bool:
        return self.over() == Selection()

    def over(
        self, season: str | None = None, first_day: date | None = None, last_day: date | None = None
    ) -> Self:
        """Return this selection with another season or dates; with no arguments, for all time."""
        return replace(self, season=season, first_day=first_day, last_day=last_day)
