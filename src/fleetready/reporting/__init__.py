"""Sentences, charts, tables and documents."""
