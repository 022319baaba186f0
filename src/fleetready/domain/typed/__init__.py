"""Checks of what a user types."""
