"""A plan as the history that following it would give, if nothing unforeseen happened."""

from shopsim.kernels.timing.operations import end_without_machine, goes_on
from shopsim.log.history import History
from shopsim.log.writer import Header
from shopsim.model.events import Arrival, Breakdown, End, Event, Work
from shopsim.model.job import NO_MACHINE
from shopsim.model.job_table import unpack
from shopsim.model.time import NEVER
from shopsim.planning.daily.planner import PlanWithOdds


def planned_history(today: PlanWithOdds, header: Header) -> History:
    book, events, grid = today.book, list[Event](), today.book.shop.grid
    times = zip(
        *(each.tolist() for each in (today.machines, today.begins, today.starts, today.ends)),
        strict=True,
    )
    placed = {open_step[:2]: each for open_step, each in zip(book.open_steps, times, strict=True)}
    for machine, back in book.down.items():
        events += [
            Breakdown(0, "fail", machine),
            *[Breakdown(back, "repair", machine)] * (back < NEVER),
        ]
    for index, (job, _) in enumerate(
        unpack(book.world.jobs, book.world.job_names, book.world.families)
    ):
        events.append(Arrival(job.release, job, None))
        end, delay = job.release, 0
        for step, operation in enumerate(job.operations):
            start = goes_on(grid, end, delay, operation.not_before)
            unplaced = min(operation.times, key=operation.times.__getitem__, default=NO_MACHINE)
            machine, begin, start, end = placed.get(
                (index, step), (unplaced, start, start, end_without_machine(grid, start, operation))
            )
            events += [Work(begin, "setup", index, step, machine)] * (begin < start)
            events += [
                Work(start, "start", index, step, machine),
                Work(end, "finish", index, step, machine),
            ]
            delay = operation.delay
    history = History(header)
    history.add([*events, End(int(today.completions.max()), "finished", {})])
    return history
