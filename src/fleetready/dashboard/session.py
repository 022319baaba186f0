"""Who is at the screen, and which workspaces they may open."""

from fleetready.access import Access
from fleetready.locations import workspace_path
from fleetready.store.workspace import Workspace


def own_workspace() -> Workspace:
    return Workspace(workspace_path(), Access.owner())
