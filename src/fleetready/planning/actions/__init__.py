"""Which actions to take first, and what each would save."""
