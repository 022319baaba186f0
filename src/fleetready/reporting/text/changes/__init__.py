"""Sentences on differences, steps and campaigns."""
