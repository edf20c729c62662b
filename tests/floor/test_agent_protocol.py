"""What the floor tells an agent, and what it lets one do."""

import pytest

import shopsim
from shopsim import TICKS, Agent, Plan, Slot
from tests.helpers import completions, job, shop

SHOP = shop("AB", job("P", {"A": 2, "B": 3}, {"B": 1}), job("Q", {"A": 1}))


class Fixed(Agent):
    def __init__(self, *slots):
        self.slots = [Slot(job, step, machine, at, at + 1) for job, step, machine, at in slots]

    def plan(self, view):
        return None if view.plan else Plan(self.slots)


def test_machines_keep_the_planned_order_and_start_as_early_as_they_can():
    late = 50 * TICKS
    agent = Fixed((0, 0, 0, late), (0, 1, 1, late + 1), (1, 0, 0, late + 2))
    assert completions(SHOP, agent) == {"P": 3, "Q": 3}


@pytest.mark.parametrize(
    ("slots", "message"),
    [
        ([(1, 0, 1, 0)], "operation 1 of job Q on machine B, which cannot do it"),
        ([(0, 1, 1, 0)], "operation 2 of job P ahead of an earlier operation"),
        ([(0, 0, 0, 5), (0, 1, 1, 0)], "operation 2 of job P ahead of an earlier operation"),
        ([(1, 0, 0, 0), (1, 0, 0, 1)], "operation 1 of job Q twice"),
        ([(7, 0, 0, 0)], "not in the shop"),
        ([(1, 0, 0, -1)], "operation 1 of job Q to start in the past"),
    ],
)
def test_an_impossible_plan_names_the_agent_and_the_operation(slots, message):
    with pytest.raises(shopsim.RunError, match=f"agent Fixed planned .*{message}"):
        completions(SHOP, Fixed(*slots))


def test_started_work_cannot_be_planned_again():
    class Stubborn(Agent):
        def plan(self, view):
            return Plan([Slot(0, 0, 0, view.now, view.now)])

    document = shop("A", job("P", {"A": 2}), job("Q", {"A": 1}, release=1))
    with pytest.raises(shopsim.RunError, match="operation 1 of job P although it has started"):
        completions(document, Stubborn())


def test_a_job_that_no_plan_covers_is_reported():
    with pytest.raises(shopsim.RunError, match="operation 1 of job P is in no plan of agent Fixed"):
        completions(SHOP, Fixed((1, 0, 0, 0)))


def test_an_idle_agent_is_stopped_although_failures_never_end():
    class Idle(Agent):
        def choose(self, view, machine):
            return None

    document = shop({"A": {"failures": {"mtbf": 1, "mttr": 1}}}, job("P", {"A": 1}))
    with pytest.raises(shopsim.RunError, match="job P queues at A and is not started"):
        completions(document, Idle())


def test_impossible_dispatching_is_refused():
    class BadRoute(Agent):
        def route(self, view, job, machines):
            return view.machines[2]

    class BadChoice(Agent):
        def choose(self, view, machine):
            return view.jobs[1]

    document = shop("ABC", job("P", {"A": 1, "B": 1}), job("Q", {"C": 1}))
    with pytest.raises(shopsim.RunError, match="BadRoute routed operation 1 of job P to C"):
        completions(document, BadRoute())
    with pytest.raises(shopsim.RunError, match="BadChoice chose operation 1 of job Q for A"):
        completions(document, BadChoice())


def test_an_exception_names_the_agent_and_its_line():
    class Clumsy(Agent):
        def choose(self, view, machine):
            return 1 / 0

    with pytest.raises(
        shopsim.RunError, match=r"Clumsy raised ZeroDivisionError.*protocol.py, line"
    ):
        completions(SHOP, Clumsy())


def test_a_forecast_hands_the_floor_back_to_dispatching():
    class Switcher(Agent):
        def wake(self, view):
            return 4 * TICKS if view.now == 0 else None

        def plan(self, view):
            return Plan([], binding=view.now == 0)

    assert completions(SHOP, Switcher()) == {"P": 7, "Q": 7}


def test_the_agent_is_told_the_present_and_when_the_last_job_has_come():
    seen = []

    class Witness(Agent):
        def plan(self, view):
            names = [each.job.name for each in view.jobs.values()]
            seen.append((view.now / TICKS, names, view.failed, view.repaired, view.all_arrived))

    machines = {"A": {}, "B": {"outages": [[1, 4]]}}
    completions(shop(machines, job("P", {"A": 5}), job("Q", {"A": 1}, release=2)), Witness())
    assert seen == [
        (0, ["P"], [], [], False),
        (1, ["P"], [1], [], False),
        (2, ["P", "Q"], [], [], True),
        (4, ["P", "Q"], [], [1], True),
        (5, ["Q"], [], [], True),
    ]
