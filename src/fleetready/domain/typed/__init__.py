"""Parsing and validation of the names and numbers that a user types."""
