"""Breeding a priority rule for one shop by genetic programming."""
