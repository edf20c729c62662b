"""Users' operators: DEAP's own, functions in DEAP's style, and those for a whole brood."""

import random
from functools import partial

import numpy as np
import pytest
from deap import base, tools
from hypothesis import given
from hypothesis import strategies as st

import shopsim
from shopsim.search.customising.individuals import repaired
from tests.helpers import job, scenario, shop

pytestmark = pytest.mark.filterwarnings("error::shopsim.ShopsimWarning")

TIMES = np.random.default_rng(0).integers(1, 30, (7, 4, 2)).tolist()
JOBS = [
    job(f"J{n}", *({"ABCD"[(n + k) % 4]: a, "E": b} for k, (a, b) in enumerate(times)), due=60)
    for n, times in enumerate(TIMES)
]
SHOP = scenario(shop("ABCDE", *JOBS))
BOTH = ["makespan", "weighted_tardiness"]


def registering(name, operator, **keywords):
    return lambda toolbox: toolbox.register(name, operator, **keywords)


def solved(customise, algorithm="nsga2", objectives=BOTH, **options):
    options = {"evaluations": 150, "population": 10, "local_search": 0} | options
    return shopsim.solve(SHOP, objectives, algorithm, customise=customise, **options)


def outcome(customise, *more, **options):
    solution = solved(customise, *more, **options)
    return solution.front.values.tolist(), solution.schedule.values.tolist()


IDLE = {
    "mate": lambda ind1, ind2: None,
    "mutate": lambda individual: None,
    "select": lambda individuals, k: individuals[:k],
}
DEAPS = [
    ("mutate", tools.mutShuffleIndexes, {"indpb": 0.05}),
    ("mutate", tools.mutUniformInt, {"low": -5, "up": 999, "indpb": 0.1}),
    ("mutate", tools.mutGaussian, {"mu": 0, "sigma": 5, "indpb": 0.1}),
    ("mate", tools.cxOnePoint, {}),
    ("mate", tools.cxTwoPoint, {}),
    ("mate", tools.cxUniform, {"indpb": 0.3}),
    ("mate", tools.cxOrdered, {}),
    ("mate", tools.cxPartialyMatched, {}),
    ("mate", tools.cxMessyOnePoint, {}),
    ("select", tools.selNSGA2, {}),
    ("select", tools.selSPEA2, {}),
    ("select", tools.selTournament, {"tournsize": 3}),
    ("select", tools.selTournamentDCD, {}),
]


@pytest.mark.parametrize("algorithm", ["spea2", "emoea:brood=7"])
@pytest.mark.parametrize(("name", "operator", "keywords"), DEAPS)
def test_deaps_operators_steer_the_search(algorithm, name, operator, keywords):
    random.seed(1)
    before = random.getstate()
    found = outcome(registering(name, operator, **keywords), algorithm)
    assert random.getstate() == before
    random.seed(2)
    assert found == outcome(registering(name, partial(operator, **keywords)), algorithm)
    assert found != outcome(registering(name, IDLE[name]), algorithm)
    # The floor has run the chosen plan, so it is legal, and this is its true makespan.
    assert max(row[4] for row in found[1]) in [pytest.approx(row[0]) for row in found[0]]


def swap(x):
    i, j = random.sample(range(len(x)), 2)
    x[i], x[j] = x[j], x[i]


def in_a_tuple(x):
    swap(x)
    return (x,)


def as_a_copy(x):
    return in_a_tuple(x.copy())[0]


def as_an_array(x):
    i, j = random.sample(range(len(x)), 2)
    x[[i, j]] = x[[j, i]]


def as_a_clone(x):
    mutant = base.Toolbox().clone(x)
    del mutant.fitness.values
    return in_a_tuple(mutant)


@pytest.mark.parametrize("operator", [swap, in_a_tuple, as_a_copy, as_an_array, as_a_clone])
def test_any_way_to_write_a_mutation_of_one_individual(operator):
    def seen_alone(individual):
        assert sorted(individual) == list(range(len(individual)))
        return operator(individual)

    seen = []
    solved(registering("mutate", lambda x: seen.append(np.ndim(x)) or operator(x)))
    assert seen[0] == 2 and set(seen[1:]) == {1}
    idle = outcome(registering("mutate", IDLE["mutate"]))
    assert outcome(registering("mutate", seen_alone)) != idle


def reversing(returns):
    rng = np.random.default_rng(1)

    def reverse_a_stretch(genes):
        genes = genes.copy() if returns else genes
        for row in genes:
            start, end = sorted(rng.integers(genes.shape[1] // 2, size=2))
            row[start:end] = row[start:end][::-1]
        return returns and returns(genes)

    return registering("mutate", reverse_a_stretch)


@pytest.mark.parametrize("returns", [np.array, lambda genes: (genes,), np.ndarray.tolist])
def test_a_broods_mutation_may_give_a_copy(returns):
    assert outcome(reversing(returns)) == outcome(reversing(None))


def test_a_broods_rare_mutation_is_not_taken_for_an_individuals():
    """In a tiny shop a mutant often equals another row, as if rows had been moved."""

    def rarely(brood):
        for row in brood:
            if random.random() < 0.05:
                swap(row[: len(row) // 2])

    agent = shopsim.make_agent("nsga2", evaluations=500, customise=registering("mutate", rarely))
    for seed in range(5):
        assert shopsim.run("tiny", agent, seed=seed).summary["jobs_finished"] == 3


@pytest.mark.parametrize("algorithm", ["nsga2", "emoea"])
def test_passing_on_to_the_built_in_operators_changes_nothing(algorithm):
    def customise(toolbox):
        for name in set(vars(toolbox)) - {"clone", "map"}:
            toolbox.register(name, lambda old, *given: old(*given), getattr(toolbox, name))

    assert outcome(customise, algorithm) == outcome(None, algorithm)


@pytest.mark.parametrize("algorithm", ["nsga2", "emoea", "spea2", "awga"])
@pytest.mark.parametrize("source", ["tiny", SHOP], ids=["bound is met", "larger"])
def test_the_makespan_alone_calls_the_operator(algorithm, source):
    calls = []
    customise = registering("mutate", calls.append)
    shopsim.solve(source, ["makespan"], algorithm, evaluations=1000, customise=customise)
    assert calls


def test_deaps_selection_of_survivors_is_used_as_that():
    assert outcome(registering("select", tools.selSPEA2)) == outcome(
        registering("survive", tools.selSPEA2)
    )


def test_a_selection_sees_that_less_is_better():
    def least(operator):
        customise = registering("survive", operator)
        return solved(customise, objectives=["makespan"]).summary["makespan"]

    assert least(tools.selBest) < least(tools.selWorst)


def customise_all(toolbox):
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=0.1)
    toolbox.register("select", tools.selTournamentDCD)


@pytest.mark.parametrize("name", ["emoea", "nsga2", "spea2", "anticipate"])
def test_the_agents_take_deaps_operators(name):
    options = {"evaluations": 300, "population": 6, "local_search": 0}
    agent = shopsim.make_agent(name, customise=customise_all, **options)
    first, again = (shopsim.run(SHOP, agent).schedule for _ in range(2))
    assert first.equals(again)
    assert not first.equals(shopsim.run(SHOP, shopsim.make_agent(name, **options)).schedule)


def test_workers_make_no_difference():
    options = {"local_search": 0.5, "evaluations": 400}
    assert outcome(customise_all, workers=1, **options) == outcome(
        customise_all, workers=2, **options
    )


@pytest.mark.parametrize(
    ("customise", "algorithm", "words"),
    [
        (registering("mutation", swap), "nsga2", "no operator 'mutation'. Did you mean 'mutate'"),
        (registering("crossover", swap), "nsga2", "Did you mean 'mate'"),
        (registering("shake", swap), "nsga2", "no operator 'shake'. It has: populate, mate"),
        (registering("survive", tools.selNSGA2), "emoea", "no operator 'survive'"),
        (registering("select", tools.selRoulette), "nsga2", "selRoulette .* Use selTournament"),
        (registering("mate", tools.cxESBlend, alpha=1), "nsga2", "cxESBlend needs a strategy"),
        (registering("mutate", tools.mutShuffleIndexes), "nsga2", "mutShuffleIndexes.*'indpb'"),
        (registering("mutate", tools.cxOrdered), "nsga2", r"Register mutate\(individual\)"),
        (registering("mutate", lambda ind: "text"), "nsga2", "mutate .* failed"),
        (registering("mutate", lambda ind: [np.nan] * 3), "nsga2", "finite numbers"),
        (registering("mutate", lambda genes: genes.fill(99)), "nsga2", "impossible genes"),
        (registering("mate", lambda one, other: one), "nsga2", "not two individuals"),
        (registering("evaluate", lambda ind: (sum(ind),)), "nsga2", "as an objective"),
        (registering("select", lambda individuals, k: None), "emoea", "not some of the"),
        (registering("survive", lambda objectives, count: [999]), "nsga2", "survive .* failed"),
        (registering("epsilon", lambda _: np.ones(1)), "emoea", r"shape \(2,\)"),
        (registering("populate", lambda size: np.ones((size, 3))), "emoea", "impossible genes"),
        (registering("replace", lambda pool, _: pool.genes.fill(99)), "emoea", "impossible genes"),
        (lambda box: box.evaluate(box.populate(2) + 99), "nsga2", "impossible genes"),
        (lambda box: box.unregister("mate"), "nsga2", "needs 'mate'"),
        (base.Toolbox(), "nsga2", "expected a Python function"),
        (customise_all, "moeda", "takes no customise.*nsga2"),
    ],
)
def test_what_cannot_work_is_refused_by_name(customise, algorithm, words):
    with pytest.raises(shopsim.ShopsimError, match=words):
        solved(customise, algorithm)


def test_a_helper_in_the_toolbox_is_fine_and_an_idle_operator_is_reported():
    def customise(toolbox):
        toolbox.register("shake", swap)
        toolbox.register("mutate", lambda individual: toolbox.shake(individual))

    assert outcome(customise) == outcome(registering("mutate", lambda ind: swap(ind)))
    with pytest.warns(shopsim.ShopsimWarning) as caught:
        solved(customise, evaluations=10)
    assert "mutate was never called" in str(caught[0].message)
    assert "'shake'" in str(caught[1].message)


@given(st.permutations(range(7)), st.lists(st.floats(-9, 20), max_size=10))
def test_a_repair_gives_a_permutation_and_leaves_one_alone(parent, child):
    assert sorted(repaired(child, np.array(parent))) == list(range(7))
    assert repaired(parent, np.arange(7)).tolist() == parent


def test_a_repair_keeps_what_the_operator_changed():
    assert repaired([0, 1, 2, 0], np.arange(4)).tolist() == [3, 1, 2, 0]
