"""Each rule against the order that its definition gives by hand."""

import pytest

import shopsim
from benchmarks.published_rules import table
from tests.helpers import TESTS, completions, events, job, shop

# At time 10, when M comes back, with N busy for 7 more and P idle:
#     p  later  w   d   R  slack  next
# a   4    6    1  25  10    5     N
# b   2   3+7   1  40  12   18     P
# c   5    -    4  13   5   -2     -
SHOP = shop(
    {"M": {"outages": [[0, 10]], "initial_family": "x", "setup": 9}, "N": {}, "P": {}},
    job("busy", {"N": 17}),
    job("a", {"P": 3}, {"M": 4}, {"N": 6}, due=25, family="x"),
    job("b", {"M": 2}, {"P": 3}, {"P": 7}, due=40, release=1, family="y"),
    job("c", {"M": 5}, due=13, weight=4, release=2, family="y"),
)
FIRST = {
    "a": "lifo oldest sst atcs:k2=0.1",
    "b": "fifo spt mwkr mopnr odd mod fdd winq pt-winq 2pt-winq-npt",
    "c": "lpt wspt lwkr edd mdd slack slack-per-op cr wcr-spt atc covert",
}


@pytest.mark.parametrize(("rule", "name"), [(r, n) for n in FIRST for r in FIRST[n].split()])
def test_the_first_choice(rule, name):
    assert (
        next(
            each["job"]
            for each in events(SHOP, rule)
            if each["event"] in ("setup", "start") and each["machine"] == "M"
        )
        == name
    )


@pytest.mark.parametrize(
    ("routing", "machine"),
    [("fastest", "A"), ("balanced", "B"), ("earliest-finish", "C"), ("least-loaded", "D")],
)
def test_routings(routing, machine):
    loads = [job(name, {name: load}) for name, load in zip("ABC", (20, 8, 2), strict=True)]
    document = shop("ABCD", *loads, job("J", {"A": 1, "B": 2, "C": 5, "D": 9}))
    assert events(document, f"spt+{routing}", kind="route")[0]["machine"] == machine


def test_a_function_is_a_rule():
    assert shopsim.run("tiny", lambda terms: -terms.p).jobs.equals(shopsim.run("tiny", "lpt").jobs)


def test_published_figures_are_reproduced():
    distances = dict(table())
    assert len(distances) == 24 and all(abs(each) < 3 for each in distances.values()), distances


@pytest.mark.parametrize("routing", ["earliest-finish", "balanced", "least-loaded"])
def test_a_routing_knows_that_a_shift_ends(routing):
    path, agent = TESTS / "faults" / "routing-at-shift-end.toml", f"fifo+{routing}"
    assert shopsim.run(path, agent).summary["makespan"] == 16
    assert shopsim.compare(path, [agent], replications=1).results.makespan[0] == 16


@pytest.mark.parametrize("stop", [{"maintenance": [[3, 50]]}, {"breaks": ["03:00-20:00"]}])
def test_a_routing_counts_a_stop_behind_the_queued_work(stop):
    jobs = job("Ahead", {"A": 2}), job("Other", {"B": 4}), job("J", {"A": 2, "B": 2})
    document = shop({"A": stop, "B": {}}, *jobs, time_unit="hours")
    assert completions(document, "fifo+earliest-finish")["J"] == 6
