"""Workers, tools, assembly, batches and order release, on cases worked by hand."""

import csv

import pytest

import shopsim
from tests.helpers import completions, job, on, scenario, shop, summary

ONE = [{"name": "Ann"}]
JIG = [{"name": "Jig"}]
OVEN = {"O": {"batch": 2}}

# Each with its completions under `fifo`.
CASES = {
    "a worker runs one machine at a time": (
        shop("MN", job("A", {"M": 3}), job("B", {"N": 2}), workers=ONE),
        {"A": 3, "B": 5},
    ),
    "a machine that nobody lists runs alone": (
        shop("MN", job("A", {"M": 3}), job("B", {"N": 2}), workers=[ONE[0] | {"machines": "M"}]),
        {"A": 3, "B": 2},
    ),
    "a setter leaves after the setup": (
        shop(
            "MNO",
            job("A", on("M", 5, setup=1)),
            job("B", on("N", 1, setup=2)),
            job("C", {"O": 1}),
            workers=[{"name": "Ann", "during": "setup"}],
        ),
        {"A": 6, "B": 4, "C": 1},
    ),
    "the first free worker in the file comes": (
        shop(
            "MN",
            job("A", {"M": 4}),
            job("B", {"N": 1}),
            workers=[*ONE, {"name": "Bo", "machines": ["M"]}],
        ),
        {"A": 4, "B": 5},
    ),
    "a failure frees the worker and keeps the tool": (
        shop(
            {"M": {"outages": [[1, 4]]}, "N": {}},
            job("A", on("M", 3, tools=["Jig"])),
            job("B", on("N", 1, tools=["Jig"])),
            job("C", {"N": 2}),
            workers=ONE,
            tools=JIG,
        ),
        {"A": 6, "B": 7, "C": 3},
    ),
    "paused work gets a worker first": (
        shop(
            {"M": {}, "N": {"outages": [[1, 2]]}},
            job("A", {"N": 3}),
            job("B", {"M": 2}, release=1),
            job("C", {"M": 1}, release=1),
            workers=ONE,
        ),
        {"A": 5, "B": 3, "C": 6},
    ),
    "work pauses until its worker's next shift": (
        shop(
            "M",
            job("A", {"M": 6}),
            workers=[ONE[0] | {"shifts": ["08:00-12:00"]}],
            time_unit="hours",
        ),
        {"A": 34},
    ),
    "the next shift takes over": (
        shop(
            "M",
            job("A", {"M": 6}),
            workers=[
                {"name": "Ann", "shifts": ["08:00-12:00"]},
                {"name": "Bo", "shifts": ["13:00-17:00"]},
            ],
            time_unit="hours",
        ),
        {"A": 15},
    ),
    "a worker does not wait at a machine that lacks its tool": (
        shop(
            "MNO",
            job("A", on("M", 4, tools=["Jig"])),
            job("B", on("N", 1, tools=["Jig"])),
            job("C", {"O": 2}),
            workers=[{"name": "Ann", "machines": ["N", "O"]}],
            tools=JIG,
        ),
        {"A": 4, "B": 5, "C": 2},
    ),
    "two tools serve two of three": (
        shop(
            "MNO",
            *(job(m, on(m, time, tools=["Jig"])) for m, time in zip("MNO", (4, 2, 1), strict=True)),
            tools=[{"name": "Jig", "count": 2}],
        ),
        {"M": 4, "N": 2, "O": 3},
    ),
    "a step waits for its components and their last delays": (
        shop(
            "MNO",
            job("Bike", {"O": 1}, on("O", 2, after=["Frame", "Wheel"])),
            job("Frame", on("M", 3, delay=2)),
            job("Wheel", {"N": 4}),
        ),
        {"Bike": 7, "Frame": 5, "Wheel": 4},
    ),
    "a batch holds one family and takes its longest time": (
        shop(
            OVEN,
            job("A", {"O": 2}, family="x"),
            job("B", {"O": 1}, family="y"),
            job("C", {"O": 5}, family="x"),
            job("D", {"O": 1}, family="x"),
        ),
        {"A": 5, "B": 6, "C": 5, "D": 7},
    ),
    "a batch does not wait to fill up": (
        shop(OVEN, job("A", {"O": 5}), job("B", {"O": 5}, release=1)),
        {"A": 5, "B": 10},
    ),
    "conwip releases by due date": (
        shop(
            "MN",
            job("A", {"M": 3}, due=9),
            job("B", {"N": 1}, due=8, release=1),
            job("C", {"N": 2}, due=7, release=2),
            release={"policy": "conwip", "limit": 1},
        ),
        {"A": 3, "B": 6, "C": 5},
    ),
    "a job does not take its component's place on the floor": (
        shop(
            "M",
            job("Bike", on("M", 1, after=["Frame"]), due=0),
            job("Frame", {"M": 2}),
            release={"policy": "conwip", "limit": 1},
        ),
        {"Bike": 3, "Frame": 2},
    ),
    # B does not fit the norm at 0, and is released when M runs idle. C fits, at the period's end.
    "lums-cor releases by the norm and to idle machines": (
        shop(
            "MN",
            job("A", {"M": 3}, due=5),
            job("B", {"M": 3}, due=9),
            job("C", {"M": 1}, {"N": 1}, due=20, release=1),
            release={"policy": "lums-cor", "norm": 4, "period": 5},
        ),
        {"A": 3, "B": 6, "C": 8},
    ),
}


@pytest.mark.parametrize(("document", "expected"), CASES.values(), ids=CASES)
def test_the_floor_and_the_engine_give_the_times_worked_by_hand(document, expected):
    assert completions(document, "fifo") == expected
    compared = shopsim.compare(scenario(document), "fifo", replications=1).results
    releases = sum(each.get("release", 0) for each in document["jobs"])
    flow_time = (sum(expected.values()) - releases) / len(expected)
    assert compared.mean_flow_time.tolist() == [pytest.approx(flow_time)]


def test_the_schedule_names_the_worker_only_where_there_are_any():
    jobs = job("A", {"M": 3}), job("B", {"N": 2})
    staffed = shopsim.run(scenario(shop("MN", *jobs, workers=[ONE[0] | {"count": 2}])), "fifo")
    assert staffed.schedule.worker.tolist() == ["Ann 1", "Ann 2"]
    assert "worker" not in shopsim.run(scenario(shop("MN", *jobs)), "fifo").schedule


def test_flow_time_counts_from_arrival_and_shop_time_from_release():
    measures = summary(CASES["conwip releases by due date"][0], "fifo")
    assert measures["mean_flow_time"] == pytest.approx((3 + 5 + 3) / 3)
    assert measures["mean_shop_time"] == pytest.approx((3 + 1 + 2) / 3)


@pytest.mark.parametrize("agent", ["edd", "atc", "anticipate", "emoea", "lookahead"])
def test_a_component_is_as_urgent_as_its_parent_and_never_late(agent):
    document = shop(
        "MN",
        job("Other", {"M": 2}, due=6),
        job("Frame", {"M": 3}),
        job("Bike", on("N", 2, after=["Frame"]), due=4),
    )
    jobs = shopsim.run(scenario(document), agent).jobs.set_index("job")
    assert jobs.completion.to_dict() == {"Other": 5, "Frame": 3, "Bike": 5}
    assert jobs.tardiness.fillna(0).to_dict() == {"Other": 0, "Frame": 0, "Bike": 1}


def test_the_bound_knows_that_a_job_waits_for_its_components():
    document = shop("MN", job("Frame", {"M": 3}), job("Bike", on("N", 2, after=["Frame"]), due=1))
    measures = summary(document)
    assert measures["tardiness_bound"] == measures["weighted_tardiness"] > 0


def test_generated_orders_get_their_components_and_tools():
    products = [
        {"name": "Bike", "operations": [on("N", 1, after=["Wheel", "Wheel"])]},
        {"name": "Wheel", "share": 0, "operations": [{"times": {"M": 2, "N": 2}, "tools": "Jig"}]},
    ]
    document = shop("MN", arrivals={"jobs": 1, "gap": 10, "products": products}, tools=JIG)
    assert completions(document) == {"J1/Wheel #1": 12, "J1/Wheel #2": 14, "J1": 15}


@pytest.mark.parametrize("policy", ["immediate", "conwip-40"])
def test_the_conwip_trace_is_matched(data, policy):
    def rows(name):
        return list(csv.DictReader((data / "release" / name).read_text().splitlines()))

    def route(row):
        steps = zip(row["machines"].split(), row["times"].split(), strict=True)
        return ({f"M{machine}": float(time)} for machine, time in steps)

    jobs = [
        job(row["job"], *route(row), release=float(row["arrival"]), due=float(row["due"]))
        for row in rows("jobs.csv")
    ]
    release = {"policy": policy.removesuffix("-40"), "limit": 40}
    found = completions(shop({f"M{n}": {} for n in range(6)}, *jobs, release=release), "fifo")
    expected = {row["job"]: float(row[policy]) for row in rows("completions.csv") if row[policy]}
    # The trace adds times of nine decimals, and the floor rounds each to six.
    assert len(expected) > 1000
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (
            shop("M", job("A", on("M", 1, after="B")), job("B", {"M": 1}, on("M", 1, after="A"))),
            "cycle.*'[AB]' waits for '[AB]' waits for",
        ),
        (shop("M", job("A", on("M", 1, after="A"))), "cycle"),
        (shop("M", job("Ab", {"M": 1}), job("B", on("M", 1, after="Abb"))), "'Abb'.*'Ab'"),
        (shop("M", job("A", on("M", 1, tools="Jog")), tools=JIG), "unknown tool 'Jog'.*'Jig'"),
        (shop("M", job("A", on("M", 1, tools=["Jig", "Jig"])), tools=JIG), "needs 2 of 'Jig'"),
        (shop("M", job("A", {"M": 1}), workers=[ONE[0] | {"machines": "X"}]), "machine 'X'"),
        (shop("M", job("A", {"M": 1}), workers=ONE * 2), "Ann"),
        (
            shop(
                {"M": {"shifts": ["06:00-14:00"]}},
                job("A", {"M": 1}),
                workers=[ONE[0] | {"shifts": ["14:00-22:00"]}],
                time_unit="hours",
            ),
            "none of its workers is ever on shift",
        ),
        (shop("M", job("A", {"M": 1}), release={"policy": "conwip"}), "needs a limit"),
        (shop("M", job("A", {"M": 1}), release={"policy": "lums-cor", "norm": 1}), "a period"),
        (
            shop(
                "M",
                arrivals={
                    "jobs": 1,
                    "gap": 1,
                    "products": [{"name": "P", "operations": [on("M", 1, after="P")]}],
                },
            ),
            "cycle",
        ),
    ],
)
def test_what_could_never_finish_is_refused_on_loading(document, message):
    with pytest.raises(shopsim.InputError, match=message):
        scenario(document)
