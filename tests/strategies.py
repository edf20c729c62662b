"""Random shops. Times lie on a coarse grid, so that ties and coincidences are common."""

from hypothesis import strategies as st

SHIFTS = (["Mon-Fri 06:00-14:00"], ["22:00-06:00"], ["Mon 00:00-03:00", "Tue-Sun 01:00-20:00"])
FAMILIES = "xyz"

times = st.sampled_from([0, 0.1, 0.2, 0.3, 1, 1, 1, 2, 2, 3, 5])
lengths = st.sampled_from([0.3, 1, 2, 4, 9])
instants = st.sampled_from([0, 0, 0.3, 1, 2, 3, 4, 6, 10, 15])
periods = st.lists(st.tuples(instants, lengths).map(lambda p: [p[0], round(sum(p), 6)]), max_size=3)
families = st.sampled_from(FAMILIES)
seeds = st.integers(0, 99)


def _optional(**keys):
    return st.fixed_dictionaries({}, optional=keys)


failures = st.fixed_dictionaries(
    {"mttr": lengths, "clock": st.sampled_from(["calendar", "busy", "since-failure"])}
).flatmap(lambda keys: st.sampled_from([keys | {"mtbf": 9}, keys | {"uptime": 11}]))

known_ahead = _optional(
    setup=st.sampled_from([0.3, 1]),
    setup_matrix=st.dictionaries(families, st.dictionaries(families, times)),
    initial_family=families,
    shifts=st.sampled_from(SHIFTS),
    breaks=st.just(["02:00-02:30", "08:00-09:00"]),
    maintenance=periods,
)
surprises = _optional(
    outages=periods,
    failures=failures,
    on_failure=st.sampled_from(["resume", "restart"]),
    variability=st.just({"distribution": "empirical", "values": [0.5, 1, 2]}),
)


some_details = _optional(
    not_before=instants, label=st.sampled_from([10, "0020", "saw"]), delay=times
)


@st.composite
def _detailed_operations(draw, names):
    operation = draw(some_details)
    if draw(st.integers(0, 4)) == 0:
        return operation | {"lead_time": draw(times)} | draw(_optional(supplier=st.just("S")))
    own = draw(st.dictionaries(st.sampled_from(names), times, min_size=1))
    setup = times | st.dictionaries(st.sampled_from(list(own)), times)
    return operation | {"times": own} | draw(_optional(setup=setup, family=families))


@st.composite
def _maybe_running(draw, job):
    first, *rest = job["operations"]
    if running := draw(st.sampled_from([False, False, True, *list(first.get("times", ()))[:1]])):
        first = first | {"running": running, "not_before": 0}
        return job | {"release": 0, "operations": [first, *rest]}
    return job


@st.composite
def shops(draw, certain=False, most_jobs=7):
    """With `certain`, nothing fails and no time varies."""
    names = list("ABCD"[: draw(st.integers(1, 4))])
    plain = draw(st.booleans())
    machines = []
    for name in names:
        machine = {"name": name}
        if not plain:
            machine |= draw(known_ahead) | draw(_optional(count=st.just(2)))
        if not certain:
            machine |= draw(_optional(outages=periods) if plain else surprises)
        if machine.get("on_failure") == "restart" and "shifts" in machine and "failures" in machine:
            # By the calendar it would fail every night, and work of over a shift could never end.
            machine["failures"] = machine["failures"] | {"clock": "busy"}
        machines.append(machine)
    operations = st.fixed_dictionaries(
        {"times": st.dictionaries(st.sampled_from(names), times, min_size=1)},
        optional={} if plain else {"delay": times},
    )
    detailed = draw(st.booleans())
    operations = _detailed_operations(names) if detailed else operations
    job = st.fixed_dictionaries(
        {"operations": st.lists(operations, min_size=1, max_size=4), "family": families},
        optional={
            "release": instants,
            "due": instants | st.just(-2),
            "weight": st.sampled_from([0, 1, 2, 4]),
        },
    )
    jobs = draw(
        st.lists(job.flatmap(_maybe_running) if detailed else job, min_size=1, max_size=most_jobs)
    )
    jobs = [each | {"name": f"J{number}"} for number, each in enumerate(jobs)]
    return {"time_unit": "hours", "machines": machines, "jobs": jobs}


# Each of these meets each of `SHIFTS` at some time of the week.
WORKER_SHIFTS = (["00:30-07:00"], ["05:00-13:00"], ["Mon 01:00-02:45", "Mon-Fri 04:00-23:00"])
policies = st.sampled_from(
    [
        {"policy": "conwip", "limit": 1},
        {"policy": "conwip", "limit": 3},
        {"policy": "lums-cor", "norm": 2, "period": 2.5, "allowance": 1},
        {"policy": "lums-cor", "norm": 6, "period": 1},
    ]
)


@st.composite
def constrained_shops(draw, certain=False, most_jobs=7):
    """Shops with any mix of workers, tools, batches, assembly and order release."""
    document = draw(shops(certain, most_jobs))
    machines, jobs = document["machines"], document["jobs"]
    often = st.sampled_from([True, True, False])
    if draw(often):
        names = st.lists(
            st.sampled_from([each["name"] for each in machines]), min_size=1, unique=True
        )
        worker = _optional(
            count=st.just(2),
            machines=names,
            during=st.just("setup"),
            shifts=st.sampled_from(WORKER_SHIFTS),
            holidays=periods,
        )
        workers = draw(st.lists(worker, min_size=1, max_size=3))
        document["workers"] = [each | {"name": f"W{n}"} for n, each in enumerate(workers)]
        for machine in machines:
            if machine.get("on_failure") == "restart" and "failures" in machine:
                machine["failures"] = machine["failures"] | {"clock": "busy"}
    for machine in machines:
        machine |= draw(_optional(batch=st.integers(2, 3)))
    if has_tools := draw(often):
        document["tools"] = [{"name": "T"}, {"name": "U", "count": 2}]
    order = draw(st.permutations([job["name"] for job in jobs])) if draw(often) else []
    for job in jobs:
        job["operations"] = [dict(each) for each in job["operations"]]
        earlier = order[: order.index(job["name"])] if order else []
        for operation in (each for each in job["operations"] if not each.get("running")):
            if has_tools and "times" in operation:
                operation["tools"] = list(draw(st.sampled_from(["", "T", "U", "TU", "UU"])))
            if earlier and draw(st.integers(0, 2)) == 0:
                operation["after"] = draw(
                    st.lists(st.sampled_from(earlier), min_size=1, max_size=2)
                )
    running = [job["operations"][0] for job in jobs if job["operations"][0].get("running")]
    if has_tools and running and "times" in running[0]:
        running[0]["tools"] = ["T"]
    return document | draw(_optional(release=policies))
