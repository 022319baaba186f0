"""Units of time, age, area and money, and time zones."""
