"""Sentences on service plans, spare parts, costs and budgets."""
