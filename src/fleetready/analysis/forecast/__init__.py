"""What fails next, and how well that could have been told in the past."""
