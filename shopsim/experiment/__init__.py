"""Running, replaying and comparing."""
