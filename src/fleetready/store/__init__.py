"""The DuckDB workspace: its schema, writes and queries."""
