"""`shopsim.wearing_machine`."""

import os

from shopsim.api.arguments import check_types
from shopsim.api.load import PathLike
from shopsim.planning.wearing.machine import GENERATOR, WearingMachine, load_wearing
from shopsim.readers.reading import Reading


def wearing_machine(table: PathLike | None = None, **settings: float) -> WearingMachine:
    """A single wearing machine for `solve`, with a table's jobs or else with generated ones."""
    check_types(locals())
    return load_wearing(GENERATOR if table is None else os.fspath(table), settings, Reading())
