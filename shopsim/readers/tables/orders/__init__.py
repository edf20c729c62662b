"""From rows to orders and their operations."""
