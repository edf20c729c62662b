"""Replay's speed against parsing the log, the report's size, and its panning on a long run."""

import json
import shutil
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import shopsim
from benchmarks.harness import target, timed

PAN = """async (share) => {
    const span = gantt.length * share, times = [];
    for (let frame = 0; frame < 60; frame++) {
        const started = await new Promise(requestAnimationFrame);
        gantt.show((frame * span) / 100, span);
        times.push((await new Promise(requestAnimationFrame)) - started);
    }
    return times;
}"""


def frame_milliseconds(report: Path) -> dict[float, float]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(report.as_uri())
        return {share: median(page.evaluate(PAN, share)) for share in (0.6, 0.01)}


def main() -> None:
    with TemporaryDirectory() as folder:
        short, long = Path(folder, "short"), Path(folder, "long")
        shopsim.run("shen-yao", out=short)
        target(
            "megabytes of shen-yao's report", (short / "report.html").stat().st_size / 1e6, most=5
        )
        shopsim.run(shopsim.load("classic", overrides={"arrivals.jobs": 17_000}), "spt", out=long)
        lines = (long / "events.jsonl").read_text().splitlines()
        parsing = min(timed(lambda: all(map(json.loads, lines)))[0] for _ in range(3))
        seconds = min(timed(lambda: shopsim.replay(long))[0] for _ in range(3))
        print(f"replay takes {seconds / parsing:.1f} times as long as json.loads on each line")
        target("events a second", len(lines) / seconds, least=100_000)
        if shutil.which("chromium"):
            for share, time in frame_milliseconds(long / "report.html").items():
                target(f"ms a frame, showing {share:.0%} of 100,000 operations", time, most=34)


if __name__ == "__main__":
    main()
