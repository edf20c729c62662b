"""Sheets that describe the shop: its machines, shifts, holidays and setups."""
