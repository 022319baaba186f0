"""Choosing the columns of a log, a few fields in each file. `logs` puts them together."""
