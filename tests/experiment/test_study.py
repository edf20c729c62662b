import json
from pathlib import Path

import pandas as pd


def test_a_reduced_study(cli):
    size = "--points 8 --runs 2 --replications 2 --evaluations 1000 --workers 1"
    shorter = "--set arrivals.jobs=150 --set warmup_jobs=10"
    reply = cli("study", *size.split(), *shorter.split(), "--out", "out")
    assert "100% of choices" in reply.out
    points = pd.read_csv("out/points.csv").groupby("variant").mean()
    assert len(points) == 7 and points.hypervolume_ratio.between(0, 1).all()
    assert points.hypervolume_ratio["emoea"] > points.hypervolume_ratio["emoea:heuristic=false"]
    assert points.stability["emoea"] < points.stability["emoea:stability=false"]
    assert len(json.loads(Path("out/summary.json").read_text())["tables"][2]["rows"]) == 15
