"""An independent check of a log against its scenario. It shares no code with shopsim.

It works on explicit intervals, in exact decimals, for scenarios in hours with listed jobs.
"""

import json
from collections import defaultdict
from decimal import Decimal
from itertools import pairwise

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
FOREVER = Decimal(10**12)


def exact(value):
    return json.loads(json.dumps(value), parse_float=Decimal)


def weekly(texts, until):
    for text in texts:
        *days, hours = text.split()
        first, _, last = (days[0] if days else "Mon-Sun").partition("-")
        opens, closes = (int(h[:2]) + Decimal(h[3:]) / 60 for h in hours.split("-"))
        for week in range(-1, int(until) // 168 + 2):
            for day in range(DAYS.index(first), DAYS.index(last or first) + 1):
                midnight = 168 * week + 24 * day
                yield midnight + opens, midnight + closes + 24 * (closes <= opens)


def inside(instant, intervals):
    return any(start <= instant < end for start, end in intervals)


class Machine:
    def __init__(self, keys, until):
        self.keys, self.outages, self.stays, self.running = keys, [], [], None
        self.shifts = list(weekly(keys.get("shifts", ["00:00-24:00"]), until))
        self.closed = [*weekly(keys.get("breaks", []), until), *keys.get("maintenance", [])]

    def can_work(self, instant):
        return inside(instant, self.shifts) and not inside(instant, self.closed + self.outages)

    def working_time(self, start, end):
        edges = {edge for each in self.shifts + self.closed + self.outages for edge in each}
        cuts = sorted({start, end} | {edge for edge in edges if start < edge < end})
        return sum(b - a for a, b in pairwise(cuts) if self.can_work(a))

    def kept_work(self, start, end):
        """The work between two instants that no restart has thrown away."""
        if self.keys.get("on_failure") == "restart":
            start = max([start, *(down for down, _ in self.outages if down < end)])
        return self.working_time(start, end)

    def setup(self, before, after):
        default = self.keys.get("setup", 0) if before not in (None, after) else 0
        return self.keys.get("setup_matrix", {}).get(before, {}).get(after, default)


def check(document, log):
    """Asserts that the log is a possible history of the scenario; returns the completions."""
    document = exact(document)
    events = [json.loads(line, parse_float=Decimal) for line in log.splitlines()[1:]]
    assert [event["time"] for event in events] == sorted(event["time"] for event in events)
    assert events[-1]["event"] == "end"
    machines = {}
    for keys in document["machines"]:
        count = keys.get("count", 1)
        for name in (
            [f"{keys['name']} {n + 1}" for n in range(count)] if count > 1 else [keys["name"]]
        ):
            machines[name] = Machine(keys, events[-1]["time"])
    agent = json.loads(log.partition("\n")[0])["agent"]
    agents = " ".join([agent, *(each["agent"] for each in events if each["event"] == "handover")])
    arrivals, seen = read_events(events, machines, "anticipate" in agents or "lookahead" in agents)
    assert sorted(arrivals) == sorted(job["name"] for job in document["jobs"])

    completions, surplus = {}, []
    for job in document["jobs"]:
        ready = job.get("release", 0)
        assert arrivals[job["name"]]["time"] == ready
        for number, operation in enumerate(job["operations"], 1):
            stay = seen.pop((job["name"], number))
            name, start, end = stay["machine"], stay["start"], stay["finish"]
            ready = max(ready, operation.get("not_before", 0))
            assert stay.get("setup", start) >= ready, "precedence is broken"
            logged = arrivals[job["name"]]["operations"][number - 1]
            if "lead_time" in operation:
                assert (name, start, end) == (None, ready, ready + operation["lead_time"])
            else:
                family = operation.get("family", job.get("family", ""))
                check_stay(operation, logged, stay, machines[name], ready, family)
                if operation.get("running") and not logged.get("running") and end > start:
                    surplus.append(running_on(operation))
            ready = end + operation.get("delay", 0)
        completions[job["name"]] = ready
    assert not seen, "work was done that no job asked for"
    assert events[-1]["time"] == max(completions.values())
    for machine in machines.values():
        check_machine(machine, events[-1]["time"])
        has_room = not machine.running and any(machine.keys["name"] in each for each in surplus)
        assert not has_room, "a running operation was denied a free machine"
    return completions


def running_on(operation):
    return list(operation["times"]) if operation["running"] is True else [operation["running"]]


def check_stay(operation, logged, stay, machine, ready, family):
    name, start, end, centre = stay["machine"], stay["start"], stay["finish"], machine.keys["name"]
    stated = 0 if operation.get("running") else operation.get("setup", 0)
    setups = stated if isinstance(stated, dict) else dict.fromkeys(operation["times"], stated)
    times = {key: time or setups.get(key, 0) for key, time in operation["times"].items()}
    planned, own = times[centre], setups.get(centre, 0) if operation["times"][centre] else 0
    if min(times.values()) == 0 and not logged.get("running"):
        assert (planned, start, end) == (0, ready, ready)
        return
    actual = logged.get("actual", {}).get(name, planned)
    factors = machine.keys.get("variability", {}).get("values", [1])
    assert actual in [planned * factor for factor in factors]
    assert machine.can_work(start) and machine.can_work(end - Decimal("1e-6"))
    assert machine.kept_work(start, end) == actual
    if logged.get("running"):
        assert centre in running_on(operation) and not machine.running
        assert "setup" not in stay and machine.working_time(0, start) == 0
        machine.running = end, family
    else:
        machine.stays.append((stay.get("setup", start), start, end, family, own))


def read_events(events, machines, expects_repairs):
    arrivals, seen, down_since = {}, defaultdict(dict), {}
    for event in events:
        time, kind = event["time"], event["event"]
        if kind == "arrive":
            assert arrivals.setdefault(event["job"], event) is event
        elif kind in ("setup", "start", "finish"):
            stay = seen[event["job"], event["operation"]]
            assert kind not in stay, "an operation was done twice"
            assert stay.setdefault("machine", event["machine"]) == event["machine"]
            stay[kind] = time
        elif kind == "fail":
            assert event["machine"] not in down_since
            down_since[event["machine"]] = time
        elif kind == "repair":
            machines[event["machine"]].outages.append((down_since.pop(event["machine"]), time))
        elif kind == "plan":
            for job, operation, machine, start, _ in event["plan"]:
                assert job in arrivals and start >= time
                assert (job, operation) not in seen, "started work was planned again"
                assert machine not in down_since or not event["front"] or expects_repairs
    for name, since in down_since.items():
        machines[name].outages.append((since, FOREVER))
    return arrivals, seen


def check_machine(machine, until):
    stays, family = sorted(machine.stays), machine.keys.get("initial_family")
    if machine.running:
        end, family = machine.running
        assert all(end <= begin for begin, *_ in stays), "work went ahead of a running operation"
    for (_, _, end, *_), (begin, *_) in pairwise(stays):
        assert end <= begin, "two operations overlap"
    for begin, start, _, next_family, own in stays:
        needed = own + machine.setup(family, next_family)
        assert machine.can_work(begin)
        if machine.keys.get("on_failure") == "restart":
            assert machine.working_time(begin, start) >= needed
        else:
            assert machine.working_time(begin, start) == needed
        family = next_family
    for start, end in machine.keys.get("outages", []):
        if start <= until:
            assert any(down <= start and end <= up for down, up in machine.outages)
    if "failures" not in machine.keys:
        for down, _ in machine.outages:
            assert down in [start for start, _ in machine.keys["outages"]]
