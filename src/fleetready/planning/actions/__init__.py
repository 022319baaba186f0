"""What to do first, and what it would win."""
