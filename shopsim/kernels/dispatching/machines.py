"""One machine's work, failures and repairs: the twin of `floor.station`."""

from shopsim.kernels.calendars import begins, ends, fitted, worked
from shopsim.kernels.dispatching.state import NOBODY, PROCESSING, SETTING_UP, Plant, State
from shopsim.kernels.jit import inline
from shopsim.kernels.records import Record
from shopsim.kernels.setups import setup_time
from shopsim.model.time import NEVER


@inline
def work_left(plant: Plant, machine: Record, index: int, now: int) -> int:
    left: int = machine.expected_work
    if machine.busy_since == NOBODY:
        return left
    return int(max(0, left - (worked(plant.calendars, index, now) - machine.busy_since)))


@inline
def next_open(plant: Plant, index: int, now: int) -> int:
    return begins(plant.calendars, index, worked(plant.calendars, index, now))


@inline
def finish(plant: Plant, index: int, now: int, work: int) -> int:
    """When work that may begin now is done, if the machine does not fail."""
    since = worked(plant.calendars, index, now)
    return ends(plant.calendars, index, since + fitted(plant.calendars, index, since, work))


@inline
def setup_for(plant: Plant, machine: Record, index: int, job: Record) -> int:
    """The own setup of a job in the machine's queue, plus any changeover."""
    routes = plant.routes
    own: int = routes.work[job.option] - routes.time[job.option]
    return own + setup_time(plant.setups, index, machine.family, routes.family[job.operation])


@inline
def count_in_queue(plant: Plant, machine: Record, option: int, change: int) -> None:
    """`change` is 1 for a job that joins the queue, and -1 for one that leaves."""
    routes = plant.routes
    machine.queued += change
    machine.queued_work += change * routes.work[option]
    machine.queued_setup += change * (routes.work[option] - routes.time[option])


@inline
def take(plant: Plant, state: State, index: int, row: int) -> None:
    """Take a job out of the machine's queue, and make its setup or its processing the stage."""
    machine, job = state.machines[index], state.jobs[row]
    if machine.queue == row:
        machine.queue = job.next
    else:
        ahead = machine.queue
        while state.jobs[ahead].next != row:
            ahead = state.jobs[ahead].next
        state.jobs[ahead].next = job.next
    count_in_queue(plant, machine, job.option, -1)
    setup = setup_for(plant, machine, index, job)
    machine.job, machine.family = row, plant.routes.family[job.operation]
    machine.expected_work = setup + plant.routes.time[job.option]
    machine.stage = SETTING_UP if setup else PROCESSING
    machine.left = setup if setup else plant.routes.actual[job.option]


@inline
def work(plant: Plant, machine: Record, index: int, now: int) -> None:
    """Begin or resume the stage."""
    machine.busy_since = since = worked(plant.calendars, index, now)
    machine.left = fitted(plant.calendars, index, since, machine.left)
    machine.ends_at = ends(plant.calendars, index, since + machine.left)
    if machine.wear_left <= machine.left:
        worn = ends(plant.calendars, index, since + machine.wear_left)
        machine.switches_at = min(machine.switches_at, worn)


@inline
def fail(plant: Plant, machine: Record, index: int, now: int) -> None:
    clock = worked(plant.calendars, index, now)
    if machine.busy_since != NOBODY:
        done = clock - machine.busy_since
        machine.wear_left -= done
        machine.processed += done if machine.stage == PROCESSING else 0
        if not machine.restarts:
            machine.left -= done
            machine.expected_work = max(0, machine.expected_work - done)
        machine.busy_since, machine.ends_at = NOBODY, NEVER
    machine.up, machine.lost = False, machine.lost - clock
    back, spells = now, plant.spells
    if machine.wear_left == 0:
        back += spells[machine.wear, 1]
        machine.wear += 1
        machine.wear_left = spells[machine.wear, 0] if machine.wear < machine.last_wear else NEVER
    while machine.outage < machine.last_outage and spells[machine.outage, 0] <= back < NEVER:
        back = max(back, spells[machine.outage, 1])
        machine.outage += 1
    machine.switches_at = back


@inline
def repair(plant: Plant, machine: Record, index: int, now: int) -> None:
    machine.up, machine.lost = True, machine.lost + worked(plant.calendars, index, now)
    more = machine.outage < machine.last_outage
    machine.switches_at = plant.spells[machine.outage, 0] if more else NEVER
