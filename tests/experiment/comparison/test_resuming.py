import csv
import importlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import shopsim
from shopsim.experiment.comparison import design
from shopsim.log.measures import MEASURES
from tests.helpers import TESTS

pytestmark = pytest.mark.usefixtures("cli")  # for an empty folder

JOURNAL = Path("out/unfinished.jsonl")
CHOOSER = """
class agent(shopsim.Agent):
    def choose(self, view, machine):
        return machine.queue[SIGN]
"""
CODE = {
    "function": "def agent(t): return SIGN * t.p",
    "default": "def agent(t, sign=SIGN): return sign * t.p",
    "closure": "agent = (lambda sign: lambda t: sign * t.p)(SIGN)",
    "global": "signs = {'a': SIGN}\ndef agent(t): return sum(signs[k] for k in {'a'}) * t.p",
    "array": "import numpy\nw = numpy.ones(5000)\nw[2500] = SIGN\nagent = lambda t: w[2500] * t.p",
    "helper": "def f(): return SIGN\nagent = lambda t: f() * t.p",
    "partial": "import functools\nagent = functools.partial(lambda sign, t: sign * t.p, SIGN)",
    "object": "class Ru:\n  __call__ = lambda self, t: self.s * t.p\nagent = Ru()\nagent.s = SIGN",
    "method": "class Ru:\n  def f(self, t): return self.s * t.p\nr = Ru()\nr.s = SIGN\nagent = r.f",
    "class": CHOOSER,
    "base class": CHOOSER + "class agent(agent): pass",
    "option": "agent = shopsim.make_agent('emoea', evaluations=200, choose=lambda _: max(0, SIGN))",
    "renamed": "agent = {'mine': 'spt' if SIGN else 'lpt'}",
}


def defined(code, sign):
    names = {"shopsim": shopsim}
    exec(code.replace("SIGN", str(sign)), names)
    return names["agent"]


def compare(agent, shop="tiny", **options):
    options = {"replications": 3, "workers": 1, "out": "out"} | options
    return shopsim.compare(shop, agent, **options)


def interrupt(agent, shop="tiny", **options):
    def stop(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compare(agent, shop, progress=stop, **options)
    # A mark by which a kept run can be told from a new one.
    header, first, *_ = map(json.loads, JOURNAL.read_text().splitlines())
    first[3][list(MEASURES).index("decision_seconds")] = 123.0
    JOURNAL.write_text(f"{json.dumps(header)}\n{json.dumps(first)}\n")


def has_resumed(result):
    return result.results.decision_seconds[0] == 123


@pytest.mark.parametrize("kind", CODE)
def test_only_unchanged_code_resumes(kind):
    interrupt(defined(CODE[kind], 0))
    with pytest.raises(shopsim.InputError, match="other code"):
        compare(defined(CODE[kind], -1))
    assert has_resumed(compare(defined("\n\n" + CODE[kind], 0)))


def test_force_starts_afresh():
    interrupt("spt")
    assert not has_resumed(compare("spt", force=True))


@pytest.mark.parametrize(
    ("agent", "file", "before", "after"),
    [
        ("rule.toml", "rule.toml", 'priority = "p"', 'priority = "-p"'),
        ("lookahead:rule=rule.toml", "rule.toml", 'priority = "p"', 'priority = "-p"'),
        ("mine.py:f", "mine.py", "f = lambda t: t.p", "f = lambda t: -t.p"),
        ("uses.py:f", "edited_helper.py", "SIGN = 1", "SIGN = -1"),
        (
            "follow:plan=plan.csv",
            "plan.csv",
            *(f"job,operation,machine,start,end\nA,1,{m},0,1" for m in "MN"),
        ),
        ("spt", "orders.csv", *(f"job,operation,machine,duration\nA,1,M,{t}" for t in (1, 2))),
    ],
)
def test_an_edited_file_does_not_resume(agent, file, before, after, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    Path("orders.csv").write_text("job,operation,machine,duration\nA,1,M,1\nA,1,N,1")
    Path("uses.py").write_text("def f(t):\n  import edited_helper\n  return edited_helper.SIGN")
    Path(file).write_text(before)
    interrupt(agent, "orders.csv")
    Path(file).write_text(after)
    with pytest.raises(shopsim.InputError, match=r"other (agents|cases|code)"):
        compare(agent, "orders.csv")
    Path(file).write_text(before)
    assert has_resumed(compare(agent, "orders.csv"))


def test_another_shopsim_resumes_with_a_warning(monkeypatch):
    interrupt("spt")
    monkeypatch.setattr(design, "of_shopsim", lambda: "another")
    with pytest.warns(shopsim.ShopsimWarning, match="another version"):
        assert has_resumed(compare("spt"))


def test_fingerprints_are_the_same_in_another_process():
    script = """
import shopsim
from shopsim.experiment.comparison.fingerprint import Fingerprint
from tests.experiment.comparison.test_resuming import CODE, defined
agents = [defined(code, 0) for code in CODE.values()] + [set("abcdef")]
agents += map(shopsim.make_agent, ["atc", "emoea", "anticipate", "lookahead"])
print([Fingerprint(agent).digest for agent in agents])
"""
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script],
            env=os.environ | {"PYTHONHASHSEED": seed},
            cwd=TESTS.parent,
        )
        for seed in "12"
    )
    assert first == second


def test_workers_do_not_keep_an_edited_module(monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    shop = shopsim.load("classic", overrides={"arrivals.jobs": 30, "warmup_jobs": 0})
    for formula, rule in (("t.p", "spt"), ("0 - t.p", "lpt")):
        Path("edited_rule.py").write_text(f"def f(t): return {formula}")
        module = importlib.reload(importlib.import_module("edited_rule"))
        ranking = compare([module.f, rule], shop, workers=2, force=True).ranking
        assert len(ranking) == 2 and ranking.same.all()


def test_an_experiment_stored_in_format_1_resumes(cli):
    JOURNAL.parent.mkdir()
    shutil.copy(TESTS / "formats/experiment-1.jsonl", JOURNAL)
    shop = TESTS / "formats/scenario-1.toml"
    with pytest.raises(shopsim.InputError, match="other code"):
        compare({"spt": lambda t: -t.p}, shop, replications=2)
    reply = cli("compare", shop, "--agent", "spt", "--replications", 2, "--out", "out")
    assert reply.status == 0 and "another version" in reply.err
    kept, _ = csv.DictReader(Path("out/results.csv").read_text().splitlines())
    assert kept["decision_seconds"] == "123.0"
    assert kept["mean_shop_time"] == kept["mean_flow_time"]  # which that format did not store
