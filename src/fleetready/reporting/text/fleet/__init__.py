"""Sentences on what has happened, and on how the fleet is now."""
