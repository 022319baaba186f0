"""The sentences that tell what the figures and findings mean."""
