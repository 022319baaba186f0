"""Stage 5: which rows are good, and why each of the others is not."""
