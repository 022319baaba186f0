"""The season review: one object, and the documents made from it."""
