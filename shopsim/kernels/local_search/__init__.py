"""Improving one plan by small changes."""
