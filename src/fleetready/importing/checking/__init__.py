"""Stage 5 of an import: deciding which parsed rows are valid, and why each of the others is not."""
