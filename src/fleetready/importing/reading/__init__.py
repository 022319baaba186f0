"""Stage 1: a file of any format becomes sheets of text."""
