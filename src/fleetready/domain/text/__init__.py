"""Text shown to users: messages, numbers and dates in their language, and farm and machine names."""
