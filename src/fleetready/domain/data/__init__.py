"""Classes that hold a fleet's data in memory, the user's selection, and the findings of analyses."""
