"""Text for the reader: messages, numbers and dates in their language, and the names of things."""
