"""The public functions take a dictionary for a scenario, and refuse wrong types by name."""

import inspect
import tomllib
from copy import deepcopy
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import shopsim
from shopsim.scenario.loading.sources import bundled
from tests.helpers import job, shop

TINY = tomllib.loads(bundled()["tiny"].read_text("utf-8"))


@pytest.mark.parametrize(
    "call",
    [
        lambda source: shopsim.run(source, "spt").schedule,
        lambda source: shopsim.compare(source, "spt", replications=2).ranking,
        lambda source: shopsim.compare([source], "spt", vary={"move_time": [0, 1]}).ranking,
        lambda source: shopsim.solve(source, evaluations=300).schedule,
        lambda source: shopsim.plan(source, evaluations=200, samples=9, workers=1).schedule,
        lambda source: (
            shopsim.evolve(source, generations=1, population=4, workers=1).comparison.ranking
        ),
    ],
    ids=["run", "compare", "vary", "solve", "plan", "evolve"],
)
def test_a_dictionary_is_its_file(call):
    document = deepcopy(TINY)
    assert call(document).equals(call("tiny"))
    assert document == TINY


def test_pythons_values_in_a_dictionary(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("o.csv").write_text("job,operation,machine,duration\nT,1,A,5\n")
    step = {"times": {"A": np.float32(0.1)}, "setup": timedelta(minutes=90)}
    document = {
        "time_unit": "hours",
        "start": pd.Timestamp("2027-01-04 06:00"),
        "tables": Path("o.csv"),
        "machines": ({"name": "A", "count": np.int64(1), "outages": np.array([[50, 60]])},),
        "jobs": [job("P", step, step, release=np.datetime64("2027-01-04T16:00", "ns"), due=None)],
    }
    before = repr(document)
    loaded = shopsim.load(document, overrides={"jobs.P.operations.2.setup": np.int8(0)})
    jobs = shopsim.run(loaded, "fifo", out="out").jobs
    assert dict(zip(jobs.job, jobs.completion, strict=True)) == {"T": 5, "P": 11.7}
    assert shopsim.replay("out").jobs.equals(jobs) and repr(document) == before
    assert shopsim.load(shop("A"), "o.csv").job_count == 1


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"machine": []}, "scenario: .*'machines'"),
        ({"jobs": pd.DataFrame({"name": ["P"]})}, "scenario.jobs: a DataFrame .*to_dict"),
        ({"agent": "mine.py:Agent"}, "no built-in agent"),
    ],
)
def test_a_dictionary_is_checked_like_a_file(keys, words):
    with pytest.raises(shopsim.InputError, match=words):
        shopsim.load(TINY | keys)


WRONG = [object(), [object()], pd.DataFrame({"a": [1, 2]}), dict, {1: 2}, True, 2.5, None]
RIGHT = {
    None: {"force"},
    True: {"force"},
    2.5: {"seconds", "precision", "since", "freeze"},
}
FIRST = {"load": "tiny", "replay": "x", "make_agent": "spt", "wearing_machine": None}
FUNCTIONS = [name for name in shopsim.__all__ if inspect.isfunction(getattr(shopsim, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_refuses_wrong_types(name, tmp_path):
    function, taken = getattr(shopsim, name), []
    parameters = inspect.signature(function).parameters.values()
    shopsim.run("tiny", "spt", out=tmp_path)
    first = tmp_path if name == "replay" else FIRST.get(name, "tiny")
    for place, parameter in enumerate(parameters):
        for value in WRONG:
            is_right = isinstance(value, bool | float | None) and parameter.name in RIGHT[value]
            if is_right or value is parameter.default or parameter.kind is parameter.VAR_KEYWORD:
                continue
            try:
                if place == 0:
                    function(value)
                elif parameter.kind is parameter.VAR_POSITIONAL:
                    function(first, value)
                else:
                    function(first, **{parameter.name: value})
                taken.append((parameter.name, value))
            except shopsim.InputError as error:
                assert "\n" not in str(error)
    assert not taken


def test_results_refuse_wrong_indices():
    solution = shopsim.solve("tiny", evaluations=200)
    for call in (solution.schedule_of, lambda index: solution.plot("gantt", index=index)):
        for index in (99, 0.5, "0"):
            with pytest.raises(shopsim.InputError, match=str(index)):
                call(index)
    with pytest.raises(shopsim.InputError, match="name of a plot"):
        shopsim.run("tiny", "spt").plot(0)


def test_true_is_no_count_in_an_option():
    with pytest.raises(shopsim.InputError, match="evaluations: True is no number"):
        shopsim.make_agent("emoea", evaluations=True)


@pytest.mark.parametrize(
    "spec",
    [
        "emoea:heuristic=false,history=0.1",
        "emoea:stability=false,later_end=2",
        "nsga2:triggers=arrival,urgent_weight=2",
        "anticipate:backlog=2",
        "anticipate:evaluations=9,effort=9",
        "anticipate:optimiser=nsga2,epsilon=0.1",
    ],
)
def test_an_agents_option_without_effect_is_reported(spec):
    option = spec.replace(":", ",").split(",")[-1].split("=")[0]
    with pytest.warns(shopsim.ShopsimWarning, match=f"{option} has no effect"):
        shopsim.make_agent(spec)


@pytest.mark.parametrize("option", ["sequence_mutation", "failure_rate"])
def test_an_algorithms_option_without_effect_is_reported(option):
    with pytest.warns(shopsim.ShopsimWarning, match=f"{option} has no effect"):
        shopsim.solve("tiny", "makespan", f"nsga2:{option}=0.2", evaluations=200)
