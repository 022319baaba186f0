"""Stage 2 of an import: turning a file's sheets into tables, each with one row of headers."""
