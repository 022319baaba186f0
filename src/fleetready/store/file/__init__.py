"""The workspace file: its format, opening and locking it, its faults and its backups."""
