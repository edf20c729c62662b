"""A planning problem as arrays, and the times and objectives of a plan for it."""
