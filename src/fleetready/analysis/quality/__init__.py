"""Checks of data quality: doubtful records, and names that may be misspelled."""
