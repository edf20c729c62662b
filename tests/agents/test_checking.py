"""A user's agent that would run on the defaults by mistake is refused."""

import pytest

import shopsim
from tests.helpers import completions, job, shop

SHOP = shop("A", job("P", {"A": 2}), job("Q", {"A": 1}))


def last(self, view, machine):
    return machine.queue[-1]


def first_machine(self, view, job, machines):
    return machines[0]


def agent_with(base=shopsim.Agent, **members):
    return type("Mine", (base,), members)


@pytest.mark.parametrize(
    ("agent", "words"),
    [
        (agent_with(chose=last), "'chose'. Did you mean 'choose'"),
        (agent_with(Choose=last, route=first_machine), "Did you mean 'choose'"),
        (agent_with(select_job=last, route=first_machine), "Did you mean 'choose'"),
        (agent_with(agent_with(choose=last), chose=last), "Did you mean 'choose'"),
        (agent_with(choose=last, rout=first_machine), "Did you mean 'route'"),
        (agent_with(choose=last, on_plan=lambda self, v: None), "Did you mean 'plan'"),
        (agent_with(choose=lambda self, machine: None), r"choose\(self, view, machine\)"),
        (agent_with(choose=last, route=last), r"route\(self, view, job, machines\)"),
        (agent_with(choose=last, name=lambda self: "x"), "name is a method"),
        (agent_with(choose=last, __init__=lambda self, k: None), "needs arguments"),
        (agent_with(object, choose=last)(), "subclass of shopsim.Agent"),
        (lambda view, machine: 0, "must take one argument"),
    ],
)
def test_a_mistake_is_named(agent, words):
    with pytest.raises(shopsim.InputError, match=words):
        completions(SHOP, agent)
    with pytest.raises(shopsim.InputError, match=words):
        shopsim.compare("tiny", [agent])


def test_the_command_names_it_too(cli, tmp_path):
    (tmp_path / "a.py").write_text(
        "import shopsim\nclass A(shopsim.Agent):\n    def chose(self, view, machine): ...\n"
    )
    reply = cli("run", "tiny", "--agent", "a.py:A")
    assert reply.status == 2 and "Did you mean 'choose'" in reply.err


def test_helpers_are_no_mistakes():
    class Tidy(shopsim.Agent):
        def begin(self, view):
            self.plan = []

        def choose(self, view, machine):
            return max(machine.queue, key=lambda state: self.route_cost(view, state))

        def route_cost(self, view, state):
            return state.index

        def plans(self):
            return self.plan

        def plan_report(self, path):
            return path

    assert completions(SHOP, Tidy) == {"P": 3, "Q": 1}


def test_a_plan_method_may_be_set_on_an_instance():
    agent, times = agent_with(choose=last)(), []
    agent.plan = lambda view: times.append(view.now)
    completions(SHOP, agent)
    assert times[0] == 0


def test_an_agent_that_decides_nothing_runs_with_a_warning():
    with pytest.warns(shopsim.ShopsimWarning, match="none of the methods"):
        makespan = shopsim.run("tiny", agent_with(decide=last)).summary["makespan"]
    assert makespan == shopsim.run("tiny", "fifo").summary["makespan"]
