"""From a file to a table, mapped columns and checked records."""
