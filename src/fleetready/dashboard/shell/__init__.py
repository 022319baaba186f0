"""What every page has round it: sign-in, navigation and filters."""
