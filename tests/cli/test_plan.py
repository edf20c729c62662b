"""Two mornings of a planner."""

import json
from datetime import datetime, timedelta

import openpyxl
import pandas as pd
import pytest

from tests.helpers import TESTS

SHOP = """
shifts = ["Mon-Fri 06:00-14:30"]
variability = { distribution = "triangular", low = 0.9, mode = 1, high = 1.3 }
machines = [{ name = "LATHE", count = 2 }, { name = "MILL", count = 2 }]
"""
MONDAY, TUESDAY = "2027-03-22 06:00", "2027-03-23 06:00"
QUICK = "--evaluations", 4000, "--samples", 200
HEADINGS = "Order,Op No.,Work Centre,Time (min),Due Date,Weight\n"


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def export(path, steps):
    path.write_text(HEADINGS + "".join(",".join(map(str, step)) + "\n" for step in steps))
    return path


def steps_of(orders):
    return [
        (f"W{n}", 10 * (k + 1), centre, 60 + 30 * ((n + k) % 4), f"2027-03-{22 + n % 3} 12:00", 1)
        for n in range(orders)
        for k, centre in enumerate(["LATHE", "MILL"][:: 1 if n % 2 else -1])
    ]


@pytest.fixture
def morning(cli, tmp_path):
    (tmp_path / "shop.toml").write_text(SHOP)

    def plan(out, steps, now, *more):
        table = export(tmp_path / "export.csv", steps)
        reply = cli("plan", "shop.toml", table, "--now", now, "--out", out, *QUICK, *more)
        assert reply.status == 0, reply.err
        return pd.read_csv(tmp_path / out / "dispatch.csv")

    return plan


def test_four_answers_on_one_screen(cli, tmp_path):
    (tmp_path / "shop.toml").write_text(SHOP)
    orders = TESTS / "exports/open-orders.xlsx"
    reply = cli("plan", "shop.toml", orders, "--now", MONDAY, "--out", "today", *QUICK)
    assert reply.status == 0, reply.err
    lines = reply.out.splitlines()
    assert len(lines) <= 50
    assert max(map(len, lines)) <= 100
    for words in ("next", "late", "promise", "bottleneck", "one more machine"):
        assert words in reply.out.lower()
    columns = {
        "dispatch": "machine position job operation label start end",
        "orders": "job due completion on_time promise",
        "levers": "change weighted_tardiness",
    }
    for name, wanted in columns.items():
        assert set(wanted.split()) <= set(pd.read_csv(tmp_path / f"today/{name}.csv"))
    assert len(pd.read_csv(tmp_path / "today/schedule.csv")) == 278


def test_with_nothing_changed_nothing_moves(morning, tmp_path):
    first = morning("a", steps_of(14), MONDAY)
    again = morning("b", steps_of(14), MONDAY, "--previous", "a", "--seed", 5)
    assert summary(tmp_path / "b")["moved"] == 0
    assert again[["machine", "job", "start"]].equals(first[["machine", "job", "start"]])


def test_a_second_day_with_a_rush_order(morning, tmp_path):
    first = morning("mon", steps_of(20), MONDAY)
    done = first[first.end <= 24 * 60]
    finished = set(zip(done.job, done.label, strict=True))
    left = [step for step in steps_of(20) if step[:2] not in finished]
    rush = [("Rush", 10, "MILL", 200, "2027-03-23 08:00", 50)]
    second = morning("tue", left + rush, TUESDAY, "--previous", "mon", "--freeze", "3h")

    kept = first[(first.end > 24 * 60) & (first.start < 27 * 60)]
    assert len(kept) >= 4
    for machine, steps in kept.groupby("machine"):
        now = second[second.machine == machine].head(len(steps))
        assert list(now.job) == list(steps.job)
    assert second[second.job == "Rush"].start.item() >= 2 * 60
    found = summary(tmp_path / "tue")
    assert found["new"] == ["Rush"]
    assert found["later"]
    assert set(found["gone"]) == set(first.job) - set(second.job)

    free = morning("free", left + rush, TUESDAY, "--previous", "mon")
    assert free[free.job == "Rush"].start.item() == 0


def test_a_plan_of_another_shop_is_refused(cli, morning, tmp_path):
    morning("a", steps_of(4), MONDAY)
    (tmp_path / "other.csv").write_text("Order,Machine,Time (min),Due Date\nX,OVEN,30,2027-03-23\n")
    reply = cli("plan", "other.csv", "--now", MONDAY, "--previous", "a")
    assert reply.status == 2
    assert "another shop" in reply.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--freeze", "8h"], "--previous"),
        (["--confidence", "90"], "between 0 and 1"),
        (["--previous", "nowhere"], "nowhere"),
        (["--samples", "0"], "samples"),
    ],
)
def test_bad_flags(cli, flags, message):
    reply = cli("plan", "example-export", *flags)
    assert reply.status == 2
    assert message in reply.err


def test_a_users_own_orders_are_not_overwritten(cli, tmp_path):
    table = export(tmp_path / "orders.csv", steps_of(2))
    before = table.read_text()
    reply = cli("plan", table, "--now", MONDAY, "--out", ".", "--force", *QUICK)
    assert reply.status == 2
    assert table.read_text() == before


def test_the_workbook_has_dates_and_keeps_text_as_text(morning, tmp_path):
    steps = [("=1+1", "007", "MILL", 90, "2027-03-23 12:00", 1)]
    morning("a", [*steps, ("B", 10, "LATHE", 30, "2027-03-23 12:00", 1)], MONDAY)
    book = openpyxl.load_workbook(tmp_path / "a/plan.xlsx")
    assert {"Orders", "MILL", "LATHE"} <= set(book.sheetnames)
    cells = [cell for row in book["MILL"] for cell in row]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", "007")} == {"s"}
    assert datetime(2027, 3, 22, 6) + timedelta(minutes=90) in [cell.value for cell in cells]
    assert book["MILL"].freeze_panes
    assert book["Orders"].freeze_panes
