"""Which members of a population dominate, and which survive."""
