"""Recognising which kind of table it is, and the columns of tables that are not logs."""
