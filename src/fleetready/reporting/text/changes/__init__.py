"""Sentences on machines or repairs that differ from the rest, jumps in failure rate, and improvements."""
