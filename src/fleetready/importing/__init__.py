"""Importing an uploaded file: finding its tables, recognising their columns, and storing checked records."""
