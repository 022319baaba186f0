"""The Python API, `Fleet`, and what it shares with the dashboard: the cache, examples and exports."""
