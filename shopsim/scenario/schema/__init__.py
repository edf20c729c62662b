"""The keys of a scenario file, and the checks on each."""
