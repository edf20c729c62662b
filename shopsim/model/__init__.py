"""Plain data that every other layer shares. Times are whole ticks: see `time`."""
