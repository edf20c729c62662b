"""Priority rules and routings."""
