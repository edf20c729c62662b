"""Logs of what a shop did."""
