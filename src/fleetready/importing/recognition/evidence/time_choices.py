"""One candidate choice of the columns that hold a log's times."""

from dataclasses import dataclass

from fleetready.importing.recognition.evidence.profiles import Profile
from fleetready.importing.recognition.evidence.relations import Moments, hours_between, moments_of


@dataclass(frozen=True)
class TimeColumns:
    """One candidate choice of the columns for a log's start and end, with its score in `points`.

    `start_time` and `end_time` are separate columns for the time of day, if the log has them.
    """

    points: float
    start: Profile
    start_time: Profile | None = None
    end: Profile | None = None
    end_time: Profile | None = None

    @property
    def starts(self) -> Moments:
        return moments_of(self.start, self.start_time)

    @property
    def lengths(self) -> list[float | None]:
        """The hours from start to end in each log row. An end with no date is taken to be within 24 hours."""
        hours = hours_between(self.starts, moments_of(self.end or self.start, self.end_time))
        if self.end:
            return hours
        return [length % 24 if length and self.end_time else None for length in hours]

    @property
    def is_timed(self) -> bool:
        """Whether a log gives the time of day when stops end, so their lengths need no duration column."""
        return bool(self.end_time or (self.end and self.end.has_times))
