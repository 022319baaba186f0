"""Stage 3: which kind of table it is, and which column holds which field."""
