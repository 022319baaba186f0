"""Comparing how easy machine models are to maintain, and checking the availability a design predicts."""
