"""Comparing agents over many replications."""
