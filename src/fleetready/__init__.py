"""Fleet reliability from a breakdown log. Only `Fleet` and `FleetError` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fleetready.domain.errors import FleetError

if TYPE_CHECKING:
    from fleetready.api.fleet import Fleet

__all__ = ["Fleet", "FleetError"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command starts without pandas.
    if name in __all__:
        return getattr(import_module("fleetready.api.fleet"), name)
    raise AttributeError(f"module 'fleetready' has no attribute {name!r}")
