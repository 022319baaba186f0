"""The workspace file: its format, opening and locking it, explaining its errors, and its backups."""
