"""What differs between groups of machines or repairs, what changed, and whether a campaign worked."""
