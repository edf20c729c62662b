"""Logs that were tampered with. The floor itself is the judge of what could have happened."""

import io
import json
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given
from hypothesis import strategies as st

import shopsim
from shopsim.experiment.simulation import simulate
from shopsim.experiment.what_if import recorded_floor
from shopsim.log.reader import read_log
from shopsim.model.time import NEVER
from tests.floor.test_properties import agents
from tests.helpers import job, log_text, shop
from tests.strategies import constrained_shops, seeds, shops


def refused_unless_possible(lines):
    """Whether the log is refused. If not, the floor must give the same from its decisions."""
    with TemporaryDirectory() as folder:
        path, copy, again = Path(folder, "log"), io.StringIO(), io.StringIO()
        path.write_text("".join(json.dumps(line) + "\n" for line in lines))
        try:
            history = read_log(path, copy)
        except shopsim.RunError as error:
            assert ": line " in str(error)
            return True
    simulate(recorded_floor(history, NEVER), history.header, again, None)
    # With workers, tools or batches, the checker leaves open the order of one instant's starts.
    order = sorted if history.shop.shares_resources else list
    assert order(again.getvalue().splitlines()) == order(copy.getvalue().splitlines())
    return False


logs = st.builds(log_text, shops(most_jobs=4) | constrained_shops(most_jobs=3), agents, seeds).map(
    lambda text: [json.loads(line) for line in text.splitlines()]
)


@given(logs, st.booleans())
def test_missing_and_repeated_events(lines, counted):
    if not counted:  # so that the rules alone must notice
        del lines[-1]["events"]
    assert not refused_unless_possible(lines)
    for place in range(1, len(lines) - 1):
        assert refused_unless_possible([*lines[: place + 1], *lines[place:]])
        noticed = refused_unless_possible([*lines[:place], *lines[place + 1 :]])
        assert noticed or (not counted and lines[place]["event"] == "plan")


@given(logs)
def test_swapped_events(lines):
    for place in range(1, len(lines) - 1):
        first, second = lines[place : place + 2]
        noticed = refused_unless_possible([*lines[:place], second, first, *lines[place + 2 :]])
        assert noticed or first["time"] == second["time"]


@given(logs, st.data())
def test_altered_events(lines, data):
    others = {key: [line[key] for line in lines if key in line] for key in ("job", "machine")}
    others["event"] = ["start", "finish", "setup", "route", "fail", "repair"]
    for place, line in list(enumerate(lines))[1:]:
        key = data.draw(st.sampled_from([k for k in ("time", "operation", *others) if k in line]))
        steps = [-1, 1] if key == "operation" else [-1, -0.1, 1e-6, 0.1, 1]
        value = data.draw(st.sampled_from(others.get(key) or [line[key] + step for step in steps]))
        noticed = refused_unless_possible(
            [*lines[:place], line | {key: value}, *lines[place + 1 :]]
        )
        assert noticed or value == line[key] or line["event"] != "finish"


SHOP = shop({"M": {"outages": [[9, 20]]}}, job("A", {"M": 3}, {"M": 2}), job("B", {"M": 6}))


@pytest.mark.parametrize(
    ("number", "old", "new", "line", "cause"),
    [
        (5, None, None, 5, "operation 1 of job A has not finished"),
        (5, '"time":3', '"time":2', 5, "takes until 3"),
        (5, '"time":3', '"time":4', 5, "the finish of operation 1 of job A at time 3 is missing"),
        (4, '"M"', '"N"', 4, "no machine N"),
        (3, '"B"', '"A"', 3, "arrived before"),
        (4, '"time":0', '"time":NaN', 4, "not a possible time"),
        (4, "}", "", 4, "not JSON"),
        (4, '"job"', '"jab"', 4, "'job' is missing"),
        (10, None, None, 10, "M is down"),
    ],
)
def test_the_line_and_the_cause_are_named(cli, number, old, new, line, cause):
    lines = log_text(SHOP).splitlines(keepends=True)
    lines[number - 1] = lines[number - 1].replace(old, new) if old else ""
    Path("log").write_text("".join(lines))
    reply = cli("replay", "log", "--out", "out")
    assert reply.status == 1 and f"log: line {line}: " in reply.err and cause in reply.err
    assert not list(Path("out").iterdir())
