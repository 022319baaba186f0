"""The labels and formats of table columns, and the tables that the commands print."""
