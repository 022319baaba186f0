"""What a user asks to look at. `analysis.timeline.scope` resolves it to machines and time."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import day


@dataclass(frozen=True)
class Selection:
    """A farm, a model and a period. Days are whole, and both are included; None means no limit."""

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
        """Return the same machines over another period; with no arguments, over all time."""
        return replace(self, season=season, first_day=first_day, last_day=last_day)
