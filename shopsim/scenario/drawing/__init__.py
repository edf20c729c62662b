"""Drawing a world from a scenario and a seed."""
