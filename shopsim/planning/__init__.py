"""Planning a fixed set of orders ahead of time."""
