"""Presenting the results of the analyses as sentences, charts, tables and documents."""
