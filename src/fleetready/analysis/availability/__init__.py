"""How much of their required time machines were working, and where the rest of that time went."""
