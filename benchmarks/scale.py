"""Ten times the jobs, a million operations, an overloaded shop, and start-up."""

from pathlib import Path
from tempfile import TemporaryDirectory

import shopsim
from benchmarks.against_rules import as_listed
from benchmarks.harness import command, target, timed
from shopsim.scenario.writing import as_toml

OVERLOAD = ("--set", "arrivals.jobs=2500", "--set", "arrivals.load=20")


def costs(jobs: int, listed: bool, folder: Path) -> dict[str, float]:
    """In this process, so that start-up does not flatter the ratio."""
    shop, path = shopsim.load("classic", overrides={"arrivals.jobs": jobs}), folder / "shop.toml"
    path.write_text(as_toml((as_listed(shop, 0) if listed else shop).document))
    actions = {
        "run": lambda: shopsim.run(path, "spt", out=folder / "run", force=True),
        "replay": lambda: shopsim.replay(folder / "run", out=folder / "replay", force=True),
        "compare": lambda: shopsim.compare(path, ["spt", "atc"], replications=10, workers=1),
    }
    return {name: timed(action)[0] for name, action in actions.items()}


def main() -> None:
    target("seconds for --help", min(command("--help")[0] for _ in range(5)), most=0.3)
    with TemporaryDirectory() as name:
        folder = Path(name)
        costs(300, False, folder)
        for kind in ("generated", "listed"):
            small, large = (costs(jobs, kind == "listed", folder) for jobs in (3000, 30_000))
            for action in small:
                target(
                    f"{action}, {kind}, ten times the jobs", large[action] / small[action], most=12
                )
        million = "run", "classic", "--agent", "spt", "--set", "arrivals.jobs=167000"
        seconds, megabytes = command(*million, "--out", folder / "million")
        target(f"megabytes for a million operations, in {seconds:.0f} s", megabytes, most=1000)
    for agent in ("atc", "lookahead", "emoea", "anticipate"):
        with TemporaryDirectory() as out:
            seconds, megabytes = command(
                "run", "classic", *OVERLOAD, "--agent", agent, "--out", out
            )
        print(f"overloaded under {agent}: {seconds:.0f} s, {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
