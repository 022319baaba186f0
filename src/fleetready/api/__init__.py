"""`Fleet`, the one cache of workspaces, the examples, and the export of records."""
