"""Compiled functions on flat arrays. They allocate nothing: callers bring the room."""
