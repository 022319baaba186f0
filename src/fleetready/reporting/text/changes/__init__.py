"""Sentences on differences between groups, sudden changes in a failure rate, and improvement campaigns."""
