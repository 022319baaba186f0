"""Finding components, positions and kinds of work in what the mechanic typed."""
