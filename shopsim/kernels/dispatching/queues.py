"""A machine's queue, which is linked through its jobs."""

from shopsim.kernels.dispatching.state import ShopArrays, State
from shopsim.kernels.jit import inline
from shopsim.kernels.records import Record
from shopsim.kernels.timing.failures import StageCode, work_left
from shopsim.kernels.timing.operations import setup_time


@inline
def load_of(shop: ShopArrays, state: State, index: int) -> int:
    machine, now = state.machines[index], state.counters[0].now
    return int(machine.queued_work + work_left(shop.timing, machine, index, now))


@inline
def setup_for(shop: ShopArrays, machine: Record, index: int, job: Record) -> int:
    """Of a job in the machine's queue."""
    routes = shop.routes
    own = routes.work[job.option] - routes.time[job.option]
    return setup_time(shop.timing, index, machine.family, routes.family[job.operation], own)


@inline
def count_in_queue(shop: ShopArrays, machine: Record, option: int, change: int) -> None:
    """`change` is 1 for a job that joins the queue, and -1 for one that leaves."""
    routes = shop.routes
    machine.queued += change
    machine.queued_work += change * routes.work[option]
    machine.queued_setup += change * (routes.work[option] - routes.time[option])


@inline
def enqueue(shop: ShopArrays, state: State, index: int, row: int) -> None:
    machine, job = state.machines[index], state.jobs[row]
    job.next, machine.queue = machine.queue, row
    count_in_queue(shop, machine, job.option, 1)


@inline
def leave_queue(shop: ShopArrays, state: State, index: int, row: int) -> None:
    machine, job = state.machines[index], state.jobs[row]
    if machine.queue == row:
        machine.queue = job.next
    else:
        ahead = machine.queue
        while state.jobs[ahead].next != row:
            ahead = state.jobs[ahead].next
        state.jobs[ahead].next = job.next
    count_in_queue(shop, machine, job.option, -1)


@inline
def take(shop: ShopArrays, state: State, index: int, row: int) -> None:
    """Take a job out of the machine's queue, and make its setup or its processing the stage."""
    machine, job = state.machines[index], state.jobs[row]
    leave_queue(shop, state, index, row)
    setup = setup_for(shop, machine, index, job)
    machine.job, machine.family = row, shop.routes.family[job.operation]
    machine.expected_work = setup + shop.routes.time[job.option]
    machine.stage = StageCode.SETTING_UP if setup else StageCode.PROCESSING
    machine.left = setup if setup else shop.routes.actual[job.option]
