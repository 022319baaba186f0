"""The confidence level, 90%, that every interval uses."""

LEVEL = 0.90

Z = 1.6448536269514722  # the normal quantile that leaves 5% on each side
