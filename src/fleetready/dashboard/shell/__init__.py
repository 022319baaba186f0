"""The frame around every dashboard page: sign-in, navigation and filters."""
