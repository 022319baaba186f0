"""Spreadsheets, calendars and templates to download."""
