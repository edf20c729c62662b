"""The methods of `solve`, for orders that are all known from the start."""
