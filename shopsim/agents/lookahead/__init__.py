"""The agent that simulates its choices on sampled futures."""
