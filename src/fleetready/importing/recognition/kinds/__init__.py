"""Recognising a table's kind, such as a log or a list of machines, and the columns of all kinds but logs."""
