"""Reading components, positions and kinds of work from what the mechanic typed."""
