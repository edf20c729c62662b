"""Reading a large export: the time, its growth with the rows, and the memory."""

import csv
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl

from benchmarks.harness import command, target

ROWS = 100_000
HEADINGS = (
    "Order No.,Part,Quantity,Op No.,Work Centre,Setup Time (h),Run Time (min/pc),Release Date,"
    "Due Date,Status,Qty Done"
)


def export(rows: int):
    rng, first = np.random.default_rng(0), date(2027, 3, 1)
    yield HEADINGS.split(",")
    for order in range(rows // 5):
        part, pieces, day, finished = rng.integers([0, 1, 0, 0], [900, 200, 20, 3]).tolist()
        dates = first + timedelta(day), first + timedelta(day + 30)
        for step in range(5):
            work = f"WC{rng.integers(40)}", int(rng.integers(9)) / 4, round(rng.uniform(0.1, 12), 2)
            status = ("Complete", pieces) if step < finished == 2 else ("Open", 0)
            yield [f"WO-{order}", f"P-{part}", pieces, 10 * step + 10, *work, *dates, *status]


def write(path: Path, rows: int) -> None:
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(export(rows))
        return
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in export(rows):
        sheet.append(row)
    book.save(path)


def main() -> None:
    with TemporaryDirectory() as folder:
        for suffix in ("csv", "xlsx"):
            seconds = {}
            for rows in (5, ROWS // 4, ROWS):
                write(path := Path(folder, f"export.{suffix}"), rows)
                out = Path(folder, "shop.toml")
                seconds[rows], peak = command(
                    "import", path, "--now", "2027-03-22", "--out", out, "--force"
                )
            growth = (seconds[ROWS] - seconds[5]) / (seconds[ROWS // 4] - seconds[5])
            target(f"{suffix}: seconds to import {ROWS:,} rows", seconds[ROWS], most=10)
            target(
                f"{suffix}: time for four times the rows, less start-up", growth, least=1, most=5
            )
            target(f"{suffix}: megabytes", peak, most=1000)


if __name__ == "__main__":
    main()
