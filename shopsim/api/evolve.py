"""`shopsim.evolve` and its result."""

from pathlib import Path
from typing import Any

from shopsim.agents.catalogue import expand, make_agent
from shopsim.agents.dispatching.rule_file import FORMAT
from shopsim.api.arguments import check_types
from shopsim.api.budgets import budget_of
from shopsim.api.compare import compare, ranking_measure
from shopsim.api.compare_result import Comparison
from shopsim.api.load import PathLike, Source, as_scenario, check_count, check_seed, worker_count
from shopsim.experiment.evolution.breeding import GENERATIONS, Evolution, RuleScorer
from shopsim.experiment.evolution.trees import RuleTree
from shopsim.experiment.folder import check_free, write_whole
from shopsim.experiment.replication import Replication, compiled_form
from shopsim.experiment.simulation import Progress
from shopsim.model.agent import Agent
from shopsim.readers.inputs import recording_reads
from shopsim.scenario.scenario import Scenario
from shopsim.scenario.writing import as_toml


class EvolvedRule:
    """A bred rule, and how it fares against the best built-in one on worlds it has not met."""

    def __init__(self, formula: str, balance: float) -> None:
        self.formula, self.balance = formula, balance
        self.comparison: Comparison

    @property
    def agent(self) -> Agent:
        return make_agent("rule", priority=self.formula, balance=self.balance)

    @property
    def summary(self) -> dict[str, Any]:
        means = {s["agent"]: s["mean"] for s in self.comparison.summary["cases"][0]["agents"]}
        ours, ((baseline, theirs),) = means.pop("evolved"), means.items()
        return {
            "priority": self.formula,
            "balance": self.balance,
            "best_built_in": baseline,
            "change": ours / theirs - 1 if theirs else None,
        } | self.comparison.summary

    def _change(self) -> str:
        summary = self.summary
        change = "" if summary["change"] is None else f": {summary['change']:+.1%}"
        return f"{summary['measure']} against {summary['best_built_in']}{change}"

    def __repr__(self) -> str:
        rule = f"priority = {self.formula}\nrouting = load + {self.balance:g} * p"
        return f"{rule}\n\n{self.comparison!r}\nChange in {self._change()}."

    def _repr_html_(self) -> str:
        from html import escape

        return f"<pre>{escape(self.formula)}</pre>{self.comparison._repr_html_()}"


@recording_reads()
def evolve(
    scenario: Scenario | Source,
    *,
    generations: int | None = None,
    seconds: float | None = None,
    population: int = 250,
    measure: str | None = None,
    replications: int = 30,
    seed: int = 0,
    workers: int | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> EvolvedRule:
    """Breed a priority rule for a shop, and test it on `replications` worlds from `seed`.

    Training uses other worlds. `out` names the rule file to write.
    """
    check_types(locals())
    shop, seed, workers = as_scenario(scenario), check_seed(seed), worker_count(workers)
    measure = ranking_measure(measure, [shop])
    check_count("replications", replications, 100_000)
    check_count("population", population, 100_000)
    budget = budget_of(seconds, generations, "generations", progress, GENERATIONS)
    if out is not None:
        check_free(Path(out), force)
    Replication(shop, seed).measure(make_agent("spt"))  # says why, if the shop cannot finish
    scorer = RuleScorer(shop, measure, workers)
    evolution = Evolution(scorer, population, seed)
    baseline = _best_built_in(scorer, evolution)
    budget.restart()
    try:
        best = evolution.run(budget)
        result = EvolvedRule(best.text, best.balance)
        agents = {"evolved": result.agent, baseline: make_agent(baseline)}
        result.comparison = compare(
            shop, agents, replications=replications, seed=seed, measure=measure, workers=1
        )
    except KeyboardInterrupt as interrupt:
        if leader := evolution.leader:
            interrupt.add_note(f"The best rule so far, untested, is {leader.text}.")
            if out is not None:
                remark = f"Evolved for {shop.name}. Interrupted, and untested."
                _write(Path(out), leader, remark, force)
                interrupt.add_note(f"It is in {out}.")
        raise
    if out is not None:
        _write(Path(out), best, f"Evolved for {shop.name}. Change in {result._change()}.", force)
    return result


def _write(out: Path, rule: RuleTree, remark: str, force: bool) -> None:
    keys = {"format": FORMAT, "priority": rule.text, "routing": "balanced", "balance": rule.balance}
    write_whole(out, as_toml(keys, [remark]), force)


def _best_built_in(scorer: RuleScorer, evolution: Evolution) -> str:
    specs = expand("rules+all")
    for kept, worlds in ((12, 4), (1, 40)):
        rules = [rule for spec in specs if (rule := compiled_form(make_agent(spec)))]
        means = scorer.scores(rules, evolution.fresh_seeds(worlds)).mean(axis=1)
        specs = [specs[place] for place in means.argsort(kind="stable")[:kept]]
    return specs[0]
