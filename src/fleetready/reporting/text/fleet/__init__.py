"""Sentences on the fleet's past availability, failures and repairs, and on its state today."""
