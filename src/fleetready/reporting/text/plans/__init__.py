"""Sentences on service, spares and money."""
