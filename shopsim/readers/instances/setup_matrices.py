"""The setup matrices that may follow the jobs of an .fjs file.

There is one for each machine, with a row and a column for each operation of the whole file.
The row is the operation before, and the column is the one after.
"""

from collections.abc import Sequence

from shopsim.readers.instances.lines import LayoutError, Line, Route

Matrix = list[list[float]]

_CANNOT_RUN = 1_000_000


def read_matrices(lines: Sequence[Line], routes: list[Route], machines: int) -> dict[int, Matrix]:
    """By the number that the file gives the machine."""
    operations = [times for route in routes for times in route]
    size = len(operations)
    shape = (
        f"Setup matrices follow the jobs: one for each of the {machines} machines, with {size} "
        f"rows of {size} times, for the {size} operations."
    )
    for number, values in lines:
        if len(values) != size:
            raise LayoutError(number, f"this row has {len(values)} numbers. {shape} Mend the row.")
        if not all(0 <= value < float("inf") for value in values):
            raise LayoutError(number, "a setup time is negative or not a number. Give 0 or more.")
    if len(lines) != machines * size:
        is_short = len(lines) < machines * size
        remedy = "Add the missing rows" if is_short else "Check the header's number of machines"
        cause = f"there are {len(lines)} rows of setup times, and {machines * size} are needed."
        raise LayoutError(lines[-1].number, f"{cause} {shape} {remedy}.")
    rows = [line.values for line in lines]
    matrices = [rows[first : first + size] for first in range(0, len(rows), size)]
    return dict(enumerate(matrices, _first_machine(operations, matrices)))


def _first_machine(operations: Route, matrices: list[Matrix]) -> int:
    """0 or 1. If neither end of the range is used, the marks of what cannot run decide."""
    used = {machine for times in operations for machine in times}
    if 0 in used or len(matrices) in used:
        return int(0 not in used)

    def clashes(first: int) -> int:
        return sum(
            min(matrices[machine - first][row]) >= _CANNOT_RUN
            for row, times in enumerate(operations)
            for machine in times
        )

    return min((1, 0), key=clashes)


def setup_table(
    matrix: Matrix, machine: int, operations: Route, families: list[str]
) -> dict[str, dict[str, float]]:
    """A machine's `setup_matrix`, for the pairs of operations that it can do."""
    own = [number for number, times in enumerate(operations) if machine in times]
    return {
        families[before]: {
            families[after]: int(time) if (time := matrix[before][after]).is_integer() else time
            for after in own
            if after != before
        }
        for before in own
        if len(own) > 1
    }
