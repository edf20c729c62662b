"""Look-ahead against each shop's best built-in rule, and as its effort grows."""

from benchmarks.against_rules import AgainstBestRule, Result
from benchmarks.harness import target
from shopsim.report.colours import BLUE
from shopsim.report.figures.style import new_axes, tidy

TARGETS = {"shen-yao": -3, "busy-flexible": -12, "classic": -25}
EFFORTS = (0, 3000, 10_000, 30_000)


def plot(title: str, entries: list[Result]) -> None:
    axes = new_axes(3.4, 7)
    changes, errors = [each.change for each in entries], [each.error for each in entries]
    axes.errorbar(EFFORTS, changes, errors, color=BLUE, marker="o", capsize=3)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(
        xlabel="Effort (operations simulated for a decision)",
        ylabel="Change from the best rule (%)",
    )
    tidy(axes, f"Weighted tardiness of lookahead on {title}, with 95% intervals")
    axes.figure.savefig("docs/effort.png", dpi=110)


def table(name: str) -> None:
    against_rule, most = AgainstBestRule(name, name), TARGETS[name]
    efforts = EFFORTS if name == "classic" else EFFORTS[-1:]
    entries = [against_rule.run(f"lookahead:effort={effort}") for effort in efforts]
    target("lookahead", entries[-1].change, most=most)
    target(
        "lookahead on listed worlds", against_rule.run("lookahead", listed=True).change, most=most
    )
    if name == "classic":
        plot(name, entries)


if __name__ == "__main__":
    for shop in TARGETS:
        table(shop)
