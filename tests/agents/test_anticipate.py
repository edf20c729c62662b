import numpy as np
import pytest

import shopsim
from benchmarks.against_rules import as_listed
from shopsim.experiment.simulation import header_for, simulate
from shopsim.floor.floor import Floor
from shopsim.scenario.drawing.world import draw_world
from tests.helpers import completions, events, job, log_text, scenario, shop, summary
from tests.readers.tables.test_exports import EXPORTS, SHOP

QUICK = "anticipate:effort=100000"


def small(name="classic", **changes):
    return shopsim.load(name, overrides={"arrivals.jobs": 120, "warmup_jobs": 0} | changes)


def plans(document, agent="anticipate"):
    return events(document, agent, kind="plan")


def test_it_is_the_default_unless_the_scenario_names_another():
    assert shopsim.run(scenario(shop("A", job("J", {"A": 1})))).summary["agent"] == "anticipate"
    assert shopsim.run("tiny").summary["agent"] == "emoea"


def test_it_keeps_a_machine_free_for_an_urgent_job():
    # No rule waits: each would start Long at once, and Urgent would be 8 late.
    jobs = job("Long", {"B": 9}, due=30), job("Urgent", {"A": 1}, {"B": 1}, due=2)
    assert completions(shop("AB", *jobs), "anticipate") == {"Urgent": 2, "Long": 11}


def test_without_due_dates_its_aim_is_flow_time():
    jobs = [job(f"J{time}", {"A": time}, weight=time**2) for time in (3, 1, 2)]
    assert completions(shop("A", *jobs), "anticipate") == {"J1": 1, "J2": 3, "J3": 6}
    assert plans(shop("A", *jobs))[0]["objectives"] == ["flow_time"]
    due = [each | {"due": 0} for each in jobs]
    assert completions(shop("A", *due), "anticipate")["J3"] == 3
    assert completions(shop("A", *due), "anticipate:objective=flow_time")["J3"] == 6


@pytest.mark.parametrize("optimiser", ["emoea", "nsga2", "spea2"])
def test_it_beats_the_best_rule(optimiser):
    loaded = small("busy-flexible")
    rules = shopsim.compare(loaded, "rules", replications=2, workers=1).ranking
    ours = shopsim.compare(
        loaded, f"anticipate:effort=1000000,optimiser={optimiser}", replications=2, workers=1
    )
    assert ours.ranking["mean"][0] < 0.9 * rules["mean"][0]


@pytest.mark.filterwarnings("ignore:.*Priority")
def test_it_beats_every_rule_on_an_export(tmp_path):
    (tmp_path / "shop.toml").write_text(SHOP)
    loaded = shopsim.load(
        tmp_path / "shop.toml", EXPORTS / "open-orders.xlsx", now="2027-03-22 06:00"
    )
    best = shopsim.compare(loaded, "rules+all", replications=1, workers=1).ranking["mean"][0]
    assert shopsim.run(loaded).summary["weighted_tardiness"] < best


@pytest.mark.filterwarnings("ignore:Failures by busy time")
def test_a_run_repeats_byte_for_byte_and_replays(tmp_path):
    loaded = small("machine-shop", **{"arrivals.jobs": 40})
    first = shopsim.run(loaded, QUICK, out=tmp_path)
    assert (
        log_text(loaded.document | {"name": "machine-shop"}, QUICK)
        == (tmp_path / "events.jsonl").read_text()
    )
    assert shopsim.replay(tmp_path).jobs.equals(first.jobs)
    assert shopsim.replay(tmp_path, QUICK, since=3000).summary["jobs_finished"] == loaded.job_count


def test_it_needs_no_stated_distribution_of_jobs():
    loaded = small(**{"arrivals.jobs": 60})
    assert shopsim.run(as_listed(loaded, 0), QUICK).jobs.equals(shopsim.run(loaded, QUICK).jobs)


def test_preferences_trade_tardiness_against_stability():
    free = shopsim.run(small(), QUICK).summary
    steady = shopsim.run(small(preferences={"weights": {"stability": 1}}), QUICK).summary
    assert steady["instability"] < 0.01 * free["instability"]
    assert steady["weighted_tardiness"] > free["weighted_tardiness"]


def test_it_plans_anew_when_the_preferences_change():
    # For tardiness Q goes first on A, and all ends at 17; for the makespan P does, and at 16.
    jobs = (
        job("Hold", {"A": 5}, due=5, weight=9),
        job("P", {"A": 1}, {"B": 10}, release=1, due=99),
        job("Q", {"A": 1}, release=1, due=6),
    )
    assert summary(shop("AB", *jobs), "anticipate")["makespan"] == 17
    changed = shop("AB", *jobs, preferences={"changes": [{"at": 3, "weights": {"makespan": 1}}]})
    assert summary(changed, "anticipate")["makespan"] == 16
    last = plans(changed)[-1]
    assert (last["time"], last["trigger"]) == (3, "preferences")
    assert dict(zip(last["objectives"], last["weights"], strict=True))["makespan"] == 1


def test_a_repair_that_never_comes_holds_up_no_job_with_another_machine():
    machines = {
        "A": {"outages": [[0, float("inf")]], "failures": {"mtbf": 1e6, "mttr": 1}},
        "B": {},
    }
    document = shop(machines, job("J", {"A": 1, "B": 20}, due=0))
    assert completions(document, "anticipate")["J"] < 100
    assert "late repair" in [each["trigger"] for each in plans(document)]


def test_no_machine_waits_for_a_job_that_is_running_late():
    slow = {"variability": {"distribution": "empirical", "values": [1, 30], "shares": [999, 1]}}
    jobs = job("Urgent", {"A": 1}, {"B": 1}, {"C": 1}, due=3), job("Next", {"B": 9}, due=30)
    ticking = job("Tick", *[{"D": 1}] * 30, due=99)
    loaded = scenario(shop({"A": slow, "B": {}, "C": {}, "D": {}}, *jobs, ticking))
    world, agent = draw_world(loaded, 0), shopsim.make_agent("anticipate")
    world.jobs.actual[0] = 30 * shopsim.TICKS
    history, _ = simulate(Floor(world, agent), header_for(loaded, agent, 0), None, None)
    assert history.completions[1] < 30 * shopsim.TICKS


def test_plans_stay_small_in_an_overloaded_shop_and_no_machine_idles():
    jobs = [job(f"A{n}", {"A": 1}, due=1) for n in range(80)]
    jobs += [job(f"B{n}", {"B": 1}, due=900) for n in range(30)]
    document = shop("AB", *jobs, job("Last", {"A": 1}, release=200))
    made = plans(document, f"{QUICK},horizon=10")
    assert max(len(each["plan"]) for each in made) <= 10 + 2 * 4
    ends = completions(document, f"{QUICK},horizon=10")
    assert (max(ends[f"B{n}"] for n in range(30)), max(ends[f"A{n}"] for n in range(80))) == (
        30,
        80,
    )


def test_it_is_the_same_in_any_unit_of_time():
    def order(factor):
        rng = np.random.default_rng(1)
        jobs = [
            job(
                f"J{n}",
                *({str(m): int(rng.integers(1, 9)) * factor} for m in rng.permutation(list("ABC"))),
                release=4 * n * factor,
                due=(4 * n + 20) * factor,
            )
            for n in range(12)
        ]
        return summary(shop("ABC", *jobs), "anticipate")["weighted_tardiness"] / factor

    assert order(60) == pytest.approx(order(1), rel=0.15)


def test_the_preset_keeps_its_options():
    spec = "nsga2:preset=due-dates,evaluations=300,weights=1+0.4+0.5+0.02,blocked_weight=0.1"
    document = shop("A", job("J", {"A": 2}, due=1), job("K", {"A": 1}, release=1, due=1))
    assert plans(document, spec)[-1]["objectives"] == [
        *("weighted_tardiness", "flow_time", "total_workload", "stability")
    ]


def test_local_search_is_an_operator_of_the_toolbox():
    calls = []

    def customise(toolbox):
        improve = toolbox.improve
        toolbox.register("improve", lambda *given: calls.append(1) or improve(*given))

    result = shopsim.run("tiny", shopsim.make_agent("anticipate", customise=customise))
    assert 0 < len(calls) <= result.summary["reschedules"]


def test_the_published_methods_say_once_where_they_lose(cli):
    few = "--set", "arrivals.jobs=30", "--set", "warmup_jobs=0"
    agents = "--agent", "emoea:evaluations=50", "--agent", "nsga2:evaluations=50"
    assert cli("run", "classic", *few, *agents[:2]).err.count("anticipate") == 1
    assert (
        cli("compare", "classic", *few, *agents, "--replications", 2).err.count("anticipate") == 1
    )
    assert "anticipate" not in cli("run", "shen-yao", *few, *agents[:2]).err
