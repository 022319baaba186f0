"""Stage 2: sheets become tables, with one row of headers and one record a row."""
