"""From cells to numbers, durations, dates and names."""
