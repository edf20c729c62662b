"""The cost of a plan in a shop that goes on, and the local search that lowers it."""
