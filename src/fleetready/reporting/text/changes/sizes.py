"""Phrases for the size of a change: a ratio, its likely range, and the failures, hours and money involved."""

from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import about, fixed, hours, listing
from fleetready.domain.units.money import currency, money


def times(ratio: float) -> Text:
    """Return a ratio in words: "3.1 times" for 3.1, or "only 34%" for 0.34."""
    if ratio >= 1:
        # Translators: this and the next stand in sentences of comparison, and may carry words of those.
        return Message("{ratio} times", ratio=fixed(ratio, 1))
    return Message("only {share}", share=_share(ratio))


def _share(ratio: float) -> Text:
    return fixed(ratio, int(ratio < 0.01), is_percent=True)


def ratio_range(low: float, high: float) -> Text:
    if high < 1:
        return Message("{low} to {high}", low=_share(low), high=_share(high))
    return Message(
        "{low} to {high} times", low=fixed(low, 1 + (low < 1.1)), high=fixed(high, 1 + (high < 1.1))
    )


def amounts_listed(failures: float, down_hours: float, cost: float) -> Text | None:
    said: list[Text] = []
    if failures >= 1:
        said.append(Plural("{count} failure", "{count} failures", about(failures)))
    if down_hours >= 1:
        said.append(Message("{hours} of downtime", hours=hours(about(down_hours))))
    if cost >= 1:
        said.append(
            money(about(cost)) if currency() else Message("{amount} in costs", amount=money(about(cost)))
        )
    return listing(said) if said else None
