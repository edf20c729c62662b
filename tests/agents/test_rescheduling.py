import numpy as np
import pytest

import shopsim
from shopsim import TICKS, Plan, Slot
from shopsim.kernels.random import new_stream
from shopsim.planning.rescheduling.population import first_population, history_genes
from shopsim.planning.rescheduling.repair import Repair
from shopsim.search.schedules import Schedules
from tests.checker import check
from tests.helpers import completions, events, job, log_text, scenario, shop
from tests.kernels.problems import snapshot_at

QUICK = "emoea:evaluations=300"

# Running P first is on time but ends at 7; running Q first ends at 6 but P is late.
DILEMMA = shop("AB", job("P", {"A": 1}, due=1), job("Q", {"A": 1}, {"B": 5}))


def plans(document, agent=QUICK):
    return [(plan["time"], plan["trigger"]) for plan in events(document, agent, kind="plan")]


def first_plan(*rows):
    return Plan([Slot(*row[:3], row[3] * TICKS, row[4] * TICKS) for row in rows])


def test_critical_events_trigger_plans():
    document = shop(
        {"A": {}, "B": {"outages": [[3, 4]]}},
        job("long", {"A": 9}),
        job("regular", {"A": 1}, release=1, weight=2),
        job("urgent", {"A": 1}, release=2, weight=4),
    )
    assert plans(document) == [(0, "start"), (2, "urgent"), (3, "failure"), (4, "repair")]
    assert plans(document, f"{QUICK},triggers=arrival") == [
        (0, "start"),
        (1, "arrival"),
        (2, "arrival"),
    ]
    assert plans(document, f"{QUICK},triggers=backlog,period=7") == [(0, "start"), (7, "period")]


def test_an_idle_shop_plans_for_more_than_five_jobs_or_for_the_last():
    jobs = [job(f"J{n}", {"A": 0.1}, release=n) for n in range(1, 9)]
    assert plans(shop("A", *jobs)) == [(0, "start"), (6, "backlog"), (8, "backlog")]


def test_plans_of_no_and_of_one_operation():
    document = shop(
        {"A": {"outages": [[0, 2]]}, "B": {"outages": [[0, 3]]}}, job("J", {"A": 5, "B": 1})
    )
    nothing, one, *_ = events(document, QUICK, kind="plan")
    assert (nothing["plan"], nothing["front"], nothing["choice"]) == ([], [], None)
    assert (one["plan"], one["front"], one["choice"]) == ([["J", 1, "A", 2, 7]], [[5, 0, 5]], 0)


def test_the_snapshot_leaves_out_what_cannot_be_planned():
    document = shop(
        {"A": {}, "B": {"outages": [[1, 50]]}},
        job("held", {"B": 2}, {"A": 1}),
        job("cut", {"A": 4}, {"A": 1, "B": 3}, {"B": 4}, {"A": 2}, due=24),
    )
    snapshot = snapshot_at(document, 1)
    assert [(each.job, each.step, each.times) for each in snapshot.open_steps] == [
        (1, 1, {0: TICKS})
    ]
    problem = snapshot.problem
    assert problem.job_ready[0] == problem.machine_ready[0] == 4 * TICKS
    assert problem.due[0] == 24 * TICKS * (4 + 2) / (4 + 2 + 4 + 2)


def repaired(document, time, plan):
    repair = Repair(snapshot_at(document, time, plan))
    return [
        ("ABC"[m], start / TICKS) for m, start in zip(repair.machine, repair.start, strict=True)
    ]


def test_after_a_failure_only_the_affected_operations_move():
    document = shop(
        {"A": {}, "B": {"outages": [[1, 50]]}, "C": {}},
        job("P", {"A": 2}, {"B": 1, "A": 2, "C": 9}),
        job("Q", {"C": 5}, {"A": 1}),
    )
    plan = first_plan((0, 0, 0, 0, 2), (0, 1, 1, 2, 3), (1, 0, 2, 0, 5), (1, 1, 0, 5, 6))
    assert repaired(document, 1, plan) == [("A", 2), ("A", 5)]


def test_after_a_repair_operations_move_to_even_the_load():
    jobs = [job(name, {"A": 2, "B": 2}) for name in "PQRS"]
    plan = first_plan(*[(n, 0, 0, 2 * n, 2 * n + 2) for n in range(4)])
    document = shop({"A": {}, "B": {"outages": [[0, 1]]}}, *jobs)
    assert repaired(document, 1, plan) == [("B", 1), ("A", 4), ("A", 6)]


NEWCOMER = shop(
    "AB", job("P", {"A": 4}, {"B": 2}), job("new", {"A": 1, "B": 2}, {"B": 2}, release=1)
)
OLD_PLAN = first_plan((0, 0, 0, 0, 4), (0, 1, 1, 4, 6))


def test_a_new_job_goes_in_as_soon_as_a_machine_is_idle():
    assert repaired(NEWCOMER, 1, OLD_PLAN) == [("B", 4), ("B", 1), ("B", 6)]


def test_the_first_population_has_the_papers_shares():
    snapshot = snapshot_at(NEWCOMER, 1, OLD_PLAN)
    schedules = Schedules(snapshot.problem, ["makespan"], new_stream(0))
    genes = first_population(schedules, snapshot, shopsim.make_agent("emoea").options, 100)
    assert len(genes) == 100
    assert genes[50].tolist() == history_genes(schedules, snapshot).tolist() == [0, 1, 1, 0, 0, 0]
    assert genes[70].tolist() == [1, 0, 1, 0, 1, 0]
    assert (genes[51:70, 4] == 1).all() and (genes[71:, 4] == 0).all()  # each mutant has moved


def test_the_plan_event_records_the_front_and_the_choice():
    (plan,) = events(DILEMMA | {"preferences": {"weights": {"tardiness": 1}}}, QUICK, kind="plan")
    assert plan["objectives"] == ["makespan", "weighted_tardiness", "max_workload"]
    assert (plan["front"], plan["choice"]) == ([[6, 1, 5], [7, 0, 5]], 1)
    assert plan["plan"] == [["P", 1, "A", 0, 1], ["Q", 1, "A", 1, 2], ["Q", 2, "B", 2, 7]]


def test_any_callable_can_choose():
    def shortest(front):
        return np.argmin(front["makespan"])

    assert completions(DILEMMA, shopsim.make_agent(QUICK, choose=shortest)) == {"P": 2, "Q": 6}
    assert completions(DILEMMA, shopsim.make_agent(QUICK, choose=lambda _: 1)) == {"P": 1, "Q": 7}
    with pytest.raises(shopsim.RunError, match="from 0 to 1"):
        completions(DILEMMA, shopsim.make_agent(QUICK, choose=lambda _: 2))


def test_an_agent_can_be_used_again():
    agent = shopsim.make_agent(QUICK)
    tiny = shopsim.load("tiny").document
    assert log_text(tiny, agent) == log_text(tiny, agent)


def test_minutes_and_hours_give_the_same_search():
    def front(scale):
        rng = np.random.default_rng(0)
        jobs = [
            job(
                f"J{n}",
                *({m: scale * rng.uniform(1, 9).__round__(3) for m in "ABC"} for _ in range(4)),
                due=4 * n * scale,
                weight=1 + n % 3,
            )
            for n in range(12)
        ]
        return np.array(
            events(shop("ABC", *jobs), "emoea:evaluations=3000", kind="plan")[0]["front"]
        )

    assert len(front(1)) > 2
    np.testing.assert_allclose(front(60), 60 * front(1))


def test_the_budget_is_spent_exactly_and_logged():
    agent, snapshot = shopsim.make_agent("emoea:evaluations=3000"), snapshot_at(DILEMMA)
    logbook = agent.search(snapshot, True, None, 0)[1].logbook
    assert logbook.select("evaluations") == [1000, 2000, 3000]
    assert logbook[-1]["best"] == [6, 0, 5]


def test_mk01_is_feasible_and_no_better_than_its_optimum(data):
    document = shopsim.load(data / "fjsp/mk01.fjs").document
    assert 40 <= max(check(document, log_text(document, "emoea")).values()) <= 48


def test_shen_yao_runs_to_its_end():
    measures = shopsim.run(scenario(shopsim.load("shen-yao").document), QUICK).summary
    assert measures["jobs_finished"] == 1240
    assert 250 < measures["reschedules"] < 450
