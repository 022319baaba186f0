"""The usual confidence level of intervals, 90%."""

LEVEL = 0.90

Z = 1.6448536269514722  # the normal quantile that leaves 5% on each side
