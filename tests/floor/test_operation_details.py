"""Own setups, running work, earliest starts, suppliers and labels, on cases worked by hand."""

import pytest

import shopsim
from shopsim.kernels.dispatching.terms import TERMS
from tests.helpers import completions, events, job, on, scenario, shop, summary

AGENTS = ["spt", "lookahead:effort=600", "emoea:evaluations=120,population=12"]


def rows(document, agent="spt"):
    schedule = shopsim.run(scenario(document), agent).schedule
    return schedule.astype(object).where(schedule.notna(), None).values.tolist()


def test_a_changeover_comes_on_top_and_variability_leaves_setups_alone():
    machine = {"setup": 1, "initial_family": "x", "variability": 2}
    route = on("M", 3, setup=2), on("M", 1, setup=0.5, family="y"), on("M", 1, family="y")
    document = shop({"M": machine}, job("A", *route, family="x", due=0))
    assert [row[3:] for row in rows(document)] == [[2, 8, 0], [9.5, 11.5, 8], [11.5, 13.5, None]]
    measures = summary(document)
    assert (measures["tardiness_bound"], measures["mean_workload"]) == (12.5, 10)


def test_a_setup_alone_occupies_the_machine():
    document = shop("M", job("A", on("M", 0, setup=2)), job("B", {"M": 3}))
    assert completions(document) == {"A": 2, "B": 5}


def test_a_setup_by_machine_counts_in_the_routing():
    document = shop("MN", job("A", {"times": {"M": 1, "N": 2}, "setup": {"M": 5}}))
    assert rows(document) == [["A", 1, "N", 0, 2, None]]


def test_generated_products_have_setups():
    product = {"name": "P", "operations": [on("M", 2, setup=1), on("M", 0, setup=0.5)]}
    arrivals = {"jobs": 2, "gap": 10, "products": [product]}
    document = shop("M", job("A", on("M", 1), release=15), arrivals=arrivals)
    assert completions(document) == {"J2": 13.5, "A": 16, "J3": 23.5}


def test_what_a_formula_sees():
    seen = {}

    def note(terms):
        seen[terms.state.job.name] = {name: getattr(terms, name) for name in TERMS}
        return 0

    route = on("N", 1, setup=1), on("M", 3, setup=2), on("N", 4, setup=1), {"lead_time": 9}
    others = job("B", on("M", 5), {"lead_time": 1}, release=2), job("C", on("N", 7, setup=3))
    shopsim.run(scenario(shop("MN", job("A", *route, due=20), *others)), note)
    expected = {"p": 3, "setup": 2, "R": 10, "done": 2, "slack": 8, "winq": 10, "npt": 4, "n": 3}
    assert seen["A"].items() >= (expected | {"mean_p": 4, "mean_setup": 1}).items()
    assert (seen["B"]["winq"], seen["B"]["npt"]) == (0, 0)


@pytest.mark.parametrize("agent", AGENTS)
def test_running_work_comes_first_and_is_set_up(agent):
    machine = {"setup": 4, "initial_family": "y", "outages": [[0, 2]]}
    urgent = job("Urgent", {"M": 1}, family="x", due=0, weight=9)
    running = job("Running", on("M", 5, setup=3, running=True), family="x")
    assert completions(shop({"M": machine}, urgent, running), agent) == {"Urgent": 8, "Running": 7}


def test_running_work_is_placed_so_that_it_fits():
    claims = {"A": "MN", "B": "NO", "C": "MN", "D": "MNOP"}
    jobs = [job(k, {"times": dict.fromkeys(v, 1), "running": True}) for k, v in claims.items()]
    jobs[-1]["operations"][0]["running"] = "P"
    assert [row[2:4] for row in rows(shop("MNOP", *jobs))] == [[m, 0] for m in "MONP"]


def test_surplus_running_work_waits_with_a_warning():
    jobs = [job(name, on("Mill", 2, setup=1, running=True)) for name in "ABC"]
    document = shop({"Mill": {"count": 2}}, *jobs)
    (doubt,) = scenario(document).doubts
    assert all(word in doubt for word in ("Mill", "count", ": C."))
    assert completions(document) == {"A": 2, "B": 2, "C": 4}


def test_solve_keeps_running_work_in_place_and_in_the_objectives():
    objectives = ["makespan", "weighted_tardiness", "max_workload"]
    running = job("Running", on("M", 5, running=True), due=-1)
    alone = shopsim.solve(scenario(shop("M", running)), objectives, evaluations=200)
    assert alone.front.values.tolist() == [[5, 6, 5]]
    document = shop("MN", job("Long", {"M": 1}, {"N": 9}, due=10), running)
    assert shopsim.solve(scenario(document), "makespan", evaluations=500).summary["makespan"] == 15


@pytest.mark.parametrize("agent", AGENTS)
def test_nothing_begins_before_not_before(agent):
    route = on("M", 1, setup=1, not_before=3), on("M", 0, not_before=7), {"lead_time": 2}
    document = shop("M", job("A", *route), job("B", on("M", 2, not_before=-5)))
    assert completions(document, agent) == {"A": 9, "B": 2}


@pytest.mark.parametrize("agent", AGENTS)
def test_suppliers_take_calendar_time_and_no_capacity(agent):
    away = {"lead_time": 30, "supplier": "Plater"}
    jobs = job("A", away | {"running": True}), job("B", away, {"lead_time": 1}, on("M", 1, label=7))
    document = shop({"M": {"shifts": ["06:00-14:00"]}}, *jobs, time_unit="hours")
    assert rows(document, agent) == [
        ["A", 1, None, 0, 30, "Plater", "1"],
        ["B", 1, None, 0, 30, "Plater", "1"],
        ["B", 2, None, 30, 31, None, "2"],
        ["B", 3, "M", 31, 32, None, "7"],
    ]
    assert summary(document, agent)["utilisation"] == 0.1
    first = events(document, agent, kind="finish")[0]
    assert (first["time"], first["machine"]) == (30, None)


@pytest.mark.parametrize(
    ("listed", "words"),
    [
        (job("A", {"M": 1}, on("M", 1, running=True)), "2.running: only a job's first"),
        (job("A", on("M", 1, running=True), release=1), "Remove its release"),
        (job("A", on("M", 1, running=True, not_before=1)), "Remove its not_before"),
        (job("A", on("M", 1, running="N")), "'N' cannot do this operation"),
        (job("A", on("M", 1, running=[])), "true, false or a machine's name"),
        (job("A", on("M", 1, setup={"N": 1})), "setup: 'N' cannot do this operation"),
        (job("A", on("M", 1, setup={"M": -1})), "negative"),
        (job("A", on("M", 1, lead_time=1)), "Remove times or lead_time"),
        (job("A", on("M", 1, supplier="S")), "needs a lead_time"),
        ({"name": "A", "operations": [{"label": 1}]}, "times: this key is missing"),
    ],
)
def test_contradictions_are_refused(listed, words):
    with pytest.raises(shopsim.InputError, match=words):
        scenario(shop("MN", listed))
