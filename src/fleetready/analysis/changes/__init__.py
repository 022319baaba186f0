"""Finds differences between groups of machines or repairs, changes over time, and which fixes worked."""
