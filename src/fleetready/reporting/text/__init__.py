"""The sentences that explain the figures and findings to the user."""
