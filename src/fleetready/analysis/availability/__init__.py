"""How much of the required time machines were up, and where the rest went."""
