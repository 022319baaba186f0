"""The morning digest, alerts and the review, sent to the people whom the owner has named."""
