"""A fleet's data in memory, what a user selects of it, and what is found in it."""
