"""The log, and everything that is derived from it: tables and measures."""
