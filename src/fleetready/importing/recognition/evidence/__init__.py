"""Scoring how well a column's header and values suit each meaning, such as the machine or the start time."""
