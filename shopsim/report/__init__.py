"""Showing results: figures, pages and terminal tables."""
