"""Bad input gets exit status 2 and one line with the place and the cause."""

from pathlib import Path

import pytest

GOOD = """
format = 1
[[machines]]
name = "Lathe"
outages = [[2, 6]]
[[machines]]
name = "Mill"
[[jobs]]
name = "A"
release = 0
operations = [{ times = { Lathe = 3 } }]
[[jobs]]
name = "B"
operations = [{ times = { Mill = 1 } }, { times = { Mill = 2 } }]
"""
NOT_RECIPROCAL = "[[1, 2, 3, 1], [2, 1, 2, 0.5], [0.33, 0.5, 1, 0.33], [1, 2, 3, 1]]"


def assert_refused(reply, *words):
    assert (reply.status, reply.out) == (2, "")
    assert reply.err.count("Error") == 1 and "Traceback" not in reply.err
    assert all(word in reply.err for word in words), reply.err


@pytest.mark.parametrize(
    ("old", "new", "place", "cause"),
    [
        ("Mill = 2", "Mill = -2", "jobs.B.operations.2.times.Mill", "negative"),
        ("Mill = 2", "Mill = nan", "jobs.B.operations.2.times.Mill", "NaN"),
        ("Mill = 2", "Mill = inf", "jobs.B.operations.2.times.Mill", "too large"),
        ("Mill = 2", "Mill = true", "jobs.B.operations.2.times.Mill", "not a number"),
        ("release = 0", "release = -1", "jobs.A.release", "negative"),
        ("release = 0", "due = nan", "jobs.A.due", "NaN"),
        ("release = 0", "weight = -1", "jobs.A.weight", "negative"),
        ("release = 0", "due = 2027-01-04", "jobs.A.due", "start and time_unit"),
        ("Lathe = 3", "Lath = 3", "jobs.A.operations.1", "machine 'Lath'. Did you mean 'Lathe'?"),
        ('"Mill"', '"Lathe"', "machines.Lathe", "duplicate name"),
        ('"B"', '"A"', "jobs.A", "duplicate name"),
        ("{ Lathe = 3 }", "{}", "jobs.A.operations.1", "no machine"),
        ("[{ times = { Lathe = 3 } }]", "[]", "jobs.A.operations", "at least 1"),
        ("release", "relaese", "jobs.A", "key 'relaese'. Did you mean 'release'?"),
        ("times = { Lathe", "time = { Lathe", "jobs.A.operations.1", "Did you mean 'times'?"),
        ("format = 1", "warmup = 1", "warmup", "Did you mean 'warmup_jobs'?"),
        ("format = 1", "warmup_jobs = 2", "warmup_jobs", "none of the 2 jobs"),
        ("format = 1", "format = 2\nnovelty = 1", "format", "Upgrade"),
        ("[2, 6]", "[6, 2]", "machines.Lathe.outages.1", "not after the start"),
        ("[[2, 6]]", "[2, 6]", "machines.Lathe.outages.1", "[from, to]"),
        ("outages = [[2, 6]]", "failures = { mtbf = 5 }", "machines.Lathe.failures", "mttr"),
        ("outages = [[2, 6]]", "failures = { mtbf = 0, mttr = 0 }", "failures", "mean time of 0"),
        ("release = 0", "release = ", "line 10", "not valid TOML"),
        ("format = 1", f"preferences.judgements = {NOT_RECIPROCAL}", "judgements", "reciprocal"),
        (
            "format = 1",
            'preferences.judgements = ["cost strongly over makespan"]',
            "judgements",
            "cost",
        ),
        ("format = 1", "preferences.weights = [0, 0, 0, 0]", "preferences", "every weight is 0"),
    ],
)
def test_a_bad_scenario(cli, old, new, place, cause):
    assert GOOD.count(old) == 1
    Path("shop.toml").write_text(GOOD.replace(old, new))
    assert_refused(
        cli("run", "shop.toml", "--agent", "spt", "--out", "out"), "shop.toml", place, cause
    )
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["shen-yau"], "Did you mean 'shen-yao'?"),
        (["missing.toml"], "missing.toml: cannot read it"),
        (["."], "holds no CSV"),
        (["tiny", "--agent", "emoa"], "Did you mean 'emoea'?"),
        (["tiny", "--agent", "spt+fast"], "Did you mean 'fastest'?"),
        (["tiny", "--agent", "emoea:evaluation=5"], "Did you mean 'evaluations'?"),
        (["tiny", "--agent", "emoea:evaluations=0"], "evaluations"),
        (["tiny", "--agent", "emoea:epsilon=nan"], "epsilon"),
        (["tiny", "--agent", "emoea:history=0.9"], "add up to over 1"),
        (["tiny", "--agent", "emoea:population"], "has no value"),
        (["tiny", "--seed", "-1"], "seed"),
        (["tiny", "--set", "warmup_jobs"], "KEY=VALUE"),
        (["tiny", "--set", "jobs.Axel.due=1"], "Did you mean 'Axle'?"),
        (["shen-yao", "--set", "arrivals.gap.maen=1"], "Did you mean 'mean'?"),
        (["shen-yao", "--set", "arrivals.gap.distribution=normal"], "takes mean and sd"),
        (["shen-yao", "--set", "arrivals.routes.eligible=11"], "from 1 to 10"),
        (["shen-yao", "--set", "arrivals.routes.revisits=never"], "can take 100 machines"),
    ],
)
def test_bad_usage(cli, arguments, words):
    assert_refused(cli("run", *arguments), words)
