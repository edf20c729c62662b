"""The default agent against each shop's best built-in rule and routing.

`python -m benchmarks.anticipate table` runs one part; the others are `listed`, `elsewhere`,
`ablation`, `preferences` and `export`.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import shopsim
from benchmarks.against_rules import AgainstBestRule
from benchmarks.harness import target
from shopsim.report.colours import BLUE, RED
from shopsim.report.figures.style import new_axes, tidy

SHOPS = Path(__file__).with_name("shops")
MEI = {
    "arrivals.jobs": 6000,
    "warmup_jobs": 1000,
    "arrivals.due_factor": 1.5,
    "arrivals.routes.time": {"distribution": "uniform", "low": 1, "high": 99},
}
TARGETS = {
    "classic": ("classic", {}, -35),
    "busy-flexible": ("busy-flexible", {}, -30),
    "machine-shop": ("machine-shop", {}, -30),
    "classic at 70%": ("classic", {"arrivals.load": 0.7}, -70),
    "classic at 95%": ("classic", {"arrivals.load": 0.95}, -25),
    "shen-yao": ("shen-yao", {}, 0),
    "Mei's shop": ("classic", MEI, -20),
}
STABILITY_WEIGHTS = (0.1, 0.3, 0.6, 0.9)
PREFERENCE_SEEDS, ABLATION_SEEDS = 10, 6


def against_rule(title: str, seeds: int = 20) -> AgainstBestRule:
    return AgainstBestRule(title, *TARGETS[title][:2], seeds=seeds)


def table() -> None:
    for title, (_, _, most) in TARGETS.items():
        target(title, against_rule(title).run("anticipate").change, most=most)


def listed() -> None:
    """Without failures a listed world gives the very same run, as a test shows."""
    for title in ("busy-flexible", "machine-shop", "shen-yao"):
        change = against_rule(title).run("anticipate", listed=True).change
        target(f"{title}, listed", change, most=TARGETS[title][2])


def elsewhere() -> None:
    for path in (SHOPS / name for name in ("bottleneck.toml", "flow.toml")):
        entry = AgainstBestRule(path.stem, path).run("anticipate")
        target(f"{path.stem}: the high end of the interval", entry.change + entry.error, below=0)


def ablation() -> None:
    baseline = against_rule("classic", ABLATION_SEEDS)
    for options in ("", ":price=0", ":local_search=0", ":heuristic=false"):
        baseline.run(f"anticipate{options}")


def preferences() -> None:
    baseline = against_rule("busy-flexible", PREFERENCE_SEEDS)
    entries = [baseline.run("anticipate")]
    for weight in STABILITY_WEIGHTS:
        weights = {"tardiness": 1 - weight, "stability": weight}
        entries.append(baseline.run("anticipate", changes={"preferences.weights": weights}))
    changes, errors, moved = zip(
        *((e.change, e.error, e.instability / 1000) for e in entries), strict=True
    )
    axes = new_axes(3.8, 7)
    axes.errorbar(moved, changes, errors, color=BLUE, marker="o", capsize=3)
    for label, x, y in zip(("default", *STABILITY_WEIGHTS), moved, changes, strict=True):
        axes.annotate(label, (x, y), (7, 7), textcoords="offset points")
    axes.axhline(0, color=RED, linewidth=0.8)
    axes.set(
        xlabel="Instability (thousands of time units)", ylabel="Tardiness against the best rule (%)"
    )
    tidy(axes, "busy-flexible, by the weight on stability, with 95% intervals")
    axes.figure.savefig("docs/stability.png", dpi=110)


def export() -> None:
    with TemporaryDirectory() as folder:
        Path(folder, "shop.toml").write_text(
            'shifts = ["Mon-Fri 06:00-14:30"]\n'
            'machines = [{ name = "LATHE", count = 3 }, { name = "MILL", count = 3 }]\n'
        )
        files = Path(folder, "shop.toml"), "tests/exports/open-orders.xlsx"
        shop = shopsim.load(*files, now="2027-03-22 06:00", priority="highest-first")
    best = shopsim.compare(shop, "rules+all", replications=1).ranking.iloc[0]
    ours = shopsim.run(shop).summary["weighted_tardiness"]
    print(f"open-orders.xlsx: {best['agent']} {best['mean']:.1f}, anticipate {ours:.1f}")
    target("its change from the best rule", 100 * (ours / best["mean"] - 1), below=0)


if __name__ == "__main__":
    parts = {f.__name__: f for f in (table, listed, elsewhere, ablation, preferences, export)}
    for name in sys.argv[1:] or parts:
        parts[name]()
