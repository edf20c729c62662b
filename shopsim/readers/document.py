"""What every reader gives."""

from typing import Any

Document = dict[str, Any]
"""A scenario as a TOML file gives it. Every other format is read into the same shape."""

MOST_MACHINES = 10_000
MOST_JOBS = 10_000_000
