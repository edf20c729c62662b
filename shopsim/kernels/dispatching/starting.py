"""Starting work under side constraints: the compiled form of `floor.starting`.

The jobs of a batch are linked from their machine's `job`.
"""

from shopsim.kernels.dispatching.priority import choose
from shopsim.kernels.dispatching.queues import enqueue, leave_queue, setup_for
from shopsim.kernels.dispatching.side_state import Place, ShopSide, StateSide
from shopsim.kernels.dispatching.state import RuleArrays, ShopArrays, State
from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.records import NONE
from shopsim.kernels.timing.calendars import next_open
from shopsim.kernels.timing.failures import StageCode
from shopsim.kernels.timing.staff import can_do, needs_worker, resume_attended
from shopsim.kernels.timing.tools import needed
from shopsim.model.job_table import Ints
from shopsim.model.time import NEVER


@kernel
def start_all(
    shop: ShopArrays, limits: ShopSide, rule: RuleArrays, state: State, side: StateSide
) -> None:
    """Paused work goes on before new work begins."""
    machines = state.machines
    for index in range(len(machines)):
        machine = machines[index]
        machine.opens_at = NEVER
        is_paused = machine.stage != StageCode.IDLE and machine.busy_since == NONE
        if is_paused and _is_open(shop, state, index):
            _go_on(shop, limits, state, side, index, machine.stage == StageCode.SETTING_UP)
    count = 0
    for index in range(len(machines)):
        if len(limits.plan):
            _find_next_planned(limits, side, index)
        machine = machines[index]
        if machine.stage == StageCode.IDLE and machine.queued and _is_open(shop, state, index):
            place, count = count, count + 1
            while (
                len(limits.plan)
                and place
                and _is_ahead(limits, side, index, state.to_check[place - 1])
            ):
                state.to_check[place], place = state.to_check[place - 1], place - 1
            state.to_check[place] = index
    for index in state.to_check[:count]:
        machines[index].job = NONE
        if len(limits.plan):
            _follow(shop, limits, state, side, index)
        else:
            _dispatch(shop, limits, rule, state, side, index)
        if machines[index].job != NONE:
            _begin(shop, limits, state, side, index)


@inline
def add_to_batch(
    shop: ShopArrays, limits: ShopSide, state: State, side: StateSide, index: int, row: int
) -> None:
    job, machine = state.jobs[row], state.machines[index]
    job.next, machine.job = machine.job, row
    change_tools(limits.tool_sets[shop.routes.tool_set[job.operation]], side.free_tools, -1)


@inline
def change_tools(tools: Ints, free: Ints, change: int) -> None:
    for tool in tools:
        if tool != NONE:
            free[tool] += change


@inline
def longest(state: State, index: int, times: Ints) -> int:
    """Of the jobs on a machine, where `times` is by option."""
    row, most = state.machines[index].job, 0
    while row != NONE:
        most, row = max(most, times[state.jobs[row].option]), state.jobs[row].next
    return most


@inline
def _is_open(shop: ShopArrays, state: State, index: int) -> bool:
    machine, now = state.machines[index], state.counters[0].now
    opens = next_open(shop.timing, index, now)
    if machine.up and opens > now:
        machine.opens_at = opens
    return bool(machine.up and machine.opens_at == NEVER)


@inline
def _free_worker(limits: ShopSide, state: State, side: StateSide, index: int, setup: bool) -> int:
    staff, machine, now = limits.staff, state.machines[index], state.counters[0].now
    soonest = NEVER
    for worker in staff.skills[
        staff.machines[index].first_skill : staff.machines[index].last_skill
    ]:
        if side.workers[worker] == NONE and can_do(staff, worker, setup):
            opens = next_open(staff.hours, worker, now)
            if opens == now:
                return int(worker)
            soonest = min(soonest, opens)
    machine.opens_at = min(machine.opens_at, soonest)
    return NONE


@inline
def _lacks_worker(limits: ShopSide, state: State, side: StateSide, index: int, setup: bool) -> bool:
    needs_one = needs_worker(limits.staff, index, setup)
    return needs_one and _free_worker(limits, state, side, index, setup) == NONE


@kernel
def _go_on(
    shop: ShopArrays, limits: ShopSide, state: State, side: StateSide, index: int, setup: bool
) -> None:
    """With the stage, or from a finished setup to processing, if it has the worker for that."""
    machine, own, now = state.machines[index], side.machines[index], state.counters[0].now
    if own.worker == NONE and needs_worker(limits.staff, index, setup):
        own.worker = _free_worker(limits, state, side, index, setup)
        if own.worker == NONE:
            return
        side.workers[own.worker] = index
    if machine.stage == StageCode.SET_UP:
        machine.stage, machine.started = StageCode.PROCESSING, now
        machine.left, own.kept = longest(state, index, shop.routes.actual), 0
        machine.expected_work = own.stage_work = longest(state, index, shop.routes.time)
    resume_attended(shop.timing, limits.staff, machine, own, index, now)


@inline
def _begin(shop: ShopArrays, limits: ShopSide, state: State, side: StateSide, index: int) -> None:
    machine, own = state.machines[index], side.machines[index]
    row, setup = machine.job, 0
    while row != NONE:
        setup, row = (
            max(setup, setup_for(shop, machine, index, state.jobs[row])),
            state.jobs[row].next,
        )
    machine.family = shop.routes.family[state.jobs[machine.job].operation]
    machine.stage = StageCode.SETTING_UP if setup else StageCode.SET_UP
    machine.left, own.kept, own.began = setup, 0, state.counters[0].now
    machine.expected_work = own.stage_work = setup + longest(state, index, shop.routes.time)
    _go_on(shop, limits, state, side, index, setup > 0)


@inline
def _has_tools(tools: Ints, free: Ints) -> bool:
    has_all = True
    for place in range(len(tools)):
        has_all &= tools[place] == NONE or needed(tools, place) <= free[tools[place]]
    return has_all


@inline
def _dispatch(
    shop: ShopArrays, limits: ShopSide, rule: RuleArrays, state: State, side: StateSide, index: int
) -> None:
    machine, own, routes = state.machines[index], side.machines[index], shop.routes
    no_setter = _lacks_worker(limits, state, side, index, True)
    no_operator = _lacks_worker(limits, state, side, index, False)
    held_back = NONE
    for _ in range(0 if no_setter and no_operator else limits.staff.machines[index].batch):
        row = machine.queue
        while row != NONE:
            job = state.jobs[row]
            following, family = job.next, routes.family[job.operation]
            differs = (
                machine.job != NONE and family != routes.family[state.jobs[machine.job].operation]
            )
            lacks = no_setter if setup_for(shop, machine, index, job) else no_operator
            tools = limits.tool_sets[routes.tool_set[job.operation]]
            if differs or lacks or not _has_tools(tools, side.free_tools):
                leave_queue(shop, state, index, row)
                job.next, held_back = held_back, row
            row = following
        if not machine.queued:
            break
        row = choose(shop, rule, state, index) if own.chosen == NONE else own.chosen
        own.chosen = NONE
        leave_queue(shop, state, index, row)
        add_to_batch(shop, limits, state, side, index, row)
    while held_back != NONE:
        row, held_back = held_back, state.jobs[held_back].next
        enqueue(shop, state, index, row)


@inline
def _present(limits: ShopSide, side: StateSide, operation: int) -> int:
    """The next planned operation from this one on. With a pool, absent jobs are passed over."""
    has_pool = limits.policy.limit or limits.policy.period
    while operation != NONE:
        planned = limits.plan[operation]
        if not (planned.begun or (has_pool and side.jobs[planned.row].place == Place.ABSENT)):
            break
        operation = planned.next
    return operation


@inline
def _find_next_planned(limits: ShopSide, side: StateSide, index: int) -> None:
    own = side.machines[index]
    while own.first_planned != NONE and limits.plan[own.first_planned].begun:
        own.first_planned = limits.plan[own.first_planned].next
    own.next_planned = _present(limits, side, own.first_planned)


@inline
def _is_ahead(limits: ShopSide, side: StateSide, index: int, other: int) -> bool:
    ours, theirs = side.machines[index].next_planned, side.machines[other].next_planned
    if ours == NONE or theirs == NONE:
        return bool(ours != NONE)
    return bool(limits.plan[ours].begin < limits.plan[theirs].begin + (index < other))


@inline
def _follow(shop: ShopArrays, limits: ShopSide, state: State, side: StateSide, index: int) -> None:
    """shopsim's own plans hold only batches that are possible, so these need no check."""
    machine, plan, routes, now = (
        state.machines[index],
        limits.plan,
        shop.routes,
        state.counters[0].now,
    )
    first = operation = side.machines[index].next_planned
    count, held_until, setup, uses_tools, can_start = 0, 0, False, False, True
    while operation != NONE and plan[operation].begin == plan[first].begin and can_start:
        can_start = _is_queued(state, index, plan[operation].row, operation)
        if can_start:
            tools = limits.tool_sets[routes.tool_set[operation]]
            can_start = _has_tools(tools, side.free_tools)
            change_tools(tools, side.free_tools, -1)
            state.candidates[count], count = plan[operation].row, count + 1
            setup |= setup_for(shop, machine, index, state.jobs[plan[operation].row]) > 0
            uses_tools |= routes.tool_set[operation] > 0
            held_until = max(held_until, plan[operation].held_until)
        operation = _present(limits, side, plan[operation].next)
    for row in state.candidates[:count]:
        change_tools(
            limits.tool_sets[routes.tool_set[state.jobs[row].operation]], side.free_tools, 1
        )
    if not (can_start and count):
        return
    if now < plan[first].begin and (uses_tools or needs_worker(limits.staff, index, setup)):
        for other in range(len(state.machines)):
            if _is_ahead(limits, side, other, index):
                held_until = max(held_until, now + 1)
    if held_until > now:  # it is looked at again whenever anything happens
        machine.opens_at = max(plan[first].begin, held_until)
    elif not _lacks_worker(limits, state, side, index, setup):
        for row in state.candidates[:count]:
            plan[state.jobs[row].operation].begun = True
            leave_queue(shop, state, index, row)
            add_to_batch(shop, limits, state, side, index, row)
        _find_next_planned(limits, side, index)


@inline
def _is_queued(state: State, index: int, row: int, operation: int) -> bool:
    queued = state.machines[index].queue
    while queued != NONE and queued != row:
        queued = state.jobs[queued].next
    return bool(queued == row and state.jobs[row].operation == operation)
