"""What to do: spares, service intervals, overhauls and the choice of a model."""
