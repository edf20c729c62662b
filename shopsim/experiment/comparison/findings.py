"""What the runs of one case show: a ranking, and a verdict in plain words."""

from dataclasses import dataclass

from shopsim.experiment.comparison.conduct import shortfall
from shopsim.experiment.comparison.design import Case, Design
from shopsim.experiment.comparison.ledger import Ledger
from shopsim.experiment.statistics import LEVEL, Standing, rank
from shopsim.log.measures import MEASURES
from shopsim.model.errors import some


@dataclass(frozen=True)
class Findings:
    case: Case
    measure: str
    replications: int
    standings: list[Standing]

    means: dict[str, dict[str, float]]
    """By agent, of every measure."""

    verdict: str

    @property
    def bound(self) -> float | None:
        has_one = self.measure == "weighted_tardiness" and self.means
        return next(iter(self.means.values()))["tardiness_bound"] if has_one else None


def findings(design: Design, ledger: Ledger, case: int) -> Findings:
    samples, values = ledger.samples(case, design.measure), ledger.values[case]
    standings = rank(samples)
    means = {
        name: dict(zip(MEASURES, values[:, agent].mean(axis=0).tolist(), strict=True))
        for agent, name in enumerate(design.agents)
        if name in samples
    }
    verdict = _verdict(standings, MEASURES[design.measure].lower(), len(values))
    if design.precision and any(shortfall(s, design.precision) > 1 for s in samples.values()):
        verdict += f" The precision of {design.precision} was not reached."
    return Findings(design.cases[case], design.measure, len(values), standings, means, verdict)


def _verdict(standings: list[Standing], measure: str, replications: int) -> str:
    if len(standings) < 2:
        return f"Only {standings[0].agent} has results." if standings else "Every agent failed."
    best, *others = standings
    tied = some([each.agent for each in others if each.tied], 8)
    if replications == 1 or all(each.low is None for each in standings):
        equal = some([each.agent for each in others if each.mean == best.mean], 8)
        why = (
            "One replication gives no" if replications == 1 else "No result varies, so there is no"
        )
        lead = f"ties with {equal} for" if equal else "has"
        return f"{best.agent} {lead} the lowest {measure}. {why} interval or test."
    if not tied:
        return f"{best.agent} is best on {measure}: it beats every other at the {LEVEL:.0%} level."
    if all(each.same for each in others if each.tied):
        return f"{best.agent} ties with {tied} for the lowest {measure}, in every replication."
    return (
        f"No single best: {best.agent} has the lowest {measure} on average, but {replications} "
        f"replications cannot tell it from {tied}."
    )
