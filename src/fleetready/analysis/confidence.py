"""The one level of confidence that every interval has."""

LEVEL = 0.90

Z = 1.6448536269514722  # the normal quantile that leaves 5% on each side
