"""Which draws a seed gives, and which of them a change leaves alone."""

import hashlib
from itertools import islice

import numpy as np
import pytest

import shopsim
from shopsim.planning.daily.order_book import OrderBook
from shopsim.planning.fixed_orders.uncertainty import Uncertainty, UncertaintyOptions
from shopsim.planning.following import sampled
from shopsim.planning.orders import Orders
from shopsim.scenario.drawing.world import draw_world
from tests.helpers import TESTS

STREAMS, CENTRES = (TESTS / "faults" / name for name in ("streams.toml", "work-centres.toml"))
UNIFORM = {"distribution": "uniform", "low": 0.9, "high": 1.1}


@pytest.mark.parametrize(
    ("source", "seed", "digest"),
    [
        ("classic", 0, "33adeb85c511"),
        ("busy-flexible", 7, "522b996fa992"),
        ("machine-shop", 0, "5ba5a43cc3d2"),
        (STREAMS, 7, "74299aff1ac2"),
        (CENTRES, 0, "738b08d0213d"),
        (CENTRES, 7, "82ea2d0bf81f"),
    ],
)
def test_a_seed_gives_the_world_that_it_gave_in_the_first_release(source, seed, digest):
    world = draw_world(shopsim.load(source), seed)
    jobs, spells = world.jobs, [list(islice(each, 3)) for each in (*world.outages, *world.wear)]
    columns = jobs.release, jobs.due, jobs.weight, jobs.machine, jobs.time, jobs.actual
    text = repr(([column.tolist() for column in columns], spells))
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == digest


def draws_by_machine(source, changes):
    world = draw_world(shopsim.load(source, overrides=changes), 3)
    return {
        machine.name: (
            list(islice(world.outages[index] or world.wear[index], 5)),
            world.jobs.actual[world.jobs.machine == index].tolist(),
        )
        for index, machine in enumerate(world.shop.machines)
    }


@pytest.mark.parametrize(
    ("source", "changes"),
    [
        (STREAMS, {"machines.Saw.count": 2}),
        (STREAMS, {"machines.Saw.variability": UNIFORM}),
        (STREAMS, {"machines.Saw.failures": {"mtbf": 9, "mttr": 1}}),
        (CENTRES, {"machines.Saw.count": 1}),
        (CENTRES, {"machines.Saw.count": 5, "machines.Saw.variability": UNIFORM}),
        (CENTRES, {"machines.Saw.variability": None}),
        (CENTRES, {"machines.Saw.variability": {**UNIFORM, "low": 0.5, "high": 1.5}}),
    ],
)
def test_a_change_to_one_machine_leaves_the_others_draws_alone(source, changes):
    before, after = draws_by_machine(source, {}), draws_by_machine(source, changes)
    others = [name for name in before if not name.startswith("Saw")]
    assert others and all(before[name][0] for name in others)
    assert [after[name] for name in others] == [before[name] for name in others]


def test_a_centre_keeps_its_machines_draws_and_an_added_one_has_its_own():
    before = draws_by_machine(CENTRES, {})
    after = draws_by_machine(CENTRES, {"machines.Saw.count": 3, "machines.Mill.count": 4})
    assert {name: after[name] for name in before} == before
    assert len({tuple(outages) for outages, _ in after.values()}) == len(after)
    assert after["Mill 4"] == draws_by_machine(CENTRES, {"machines.Mill.count": 4})["Mill 4"]


def test_a_machine_put_first_leaves_the_others_draws_alone():
    machines = [
        {"name": "Press", "variability": UNIFORM},
        *shopsim.load(CENTRES).document["machines"],
    ]
    before, after = draws_by_machine(CENTRES, {}), draws_by_machine(CENTRES, {"machines": machines})
    assert {name: after[name] for name in before} == before


def test_the_log_of_a_changed_shop_replays(tmp_path):
    changed = shopsim.load(CENTRES, overrides={"machines.Saw.count": 3})
    ran = shopsim.run(changed, "spt", out=tmp_path)
    assert shopsim.replay(tmp_path).summary["makespan"] == ran.summary["makespan"]


SAW_CHANGED = {
    "machines.Saw.count": 2,
    "machines.Saw.variability": UNIFORM,
    "machines.Saw.failures": {"mtbf": 9, "mttr": 1},
}


def test_solve_samples_the_same_times_for_an_unchanged_machine():
    def mills_times(changes):
        orders = Orders(draw_world(shopsim.load(STREAMS, overrides=changes), 0))
        uncertainty = Uncertainty(orders, ("expected_makespan",), UncertaintyOptions(), 0)
        return uncertainty.for_search().times[
            orders.problem.machine == orders.problem.machine.max()
        ]

    assert np.array_equal(mills_times({}), mills_times(SAW_CHANGED))


def test_plan_samples_the_same_failures_for_an_unchanged_machine():
    def completions(changes):
        only_mill = {"arrivals.products.P.operations": [{"times": {"Mill": 8}}]}
        book = OrderBook(shopsim.load(STREAMS, overrides=only_mill | changes), 0)
        in_turn = book.running()._replace(order=np.arange(len(book.open_steps)))
        return sampled(book.shop, book.problem, in_turn, 20, 0)

    assert np.array_equal(completions({}), completions(SAW_CHANGED))
