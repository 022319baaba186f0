"""Maintenance planning: spares, service intervals, overhauls, budgets and the choice of a machine model."""
