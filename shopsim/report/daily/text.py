"""Today's plan for people, in dates and hours."""

from datetime import time, timedelta

from shopsim.model.errors import some
from shopsim.model.time import SECONDS_IN, TICKS, Clock
from shopsim.planning.daily.levers import Lever
from shopsim.report.daily.rows import WAITS_FOR, OrderRow, PlanRows, StepRow, StintRow
from shopsim.report.wording import Section, number

NO_ODDS = (
    "No odds: the shop states no failures or variability, so these dates hold only if all goes to "
    "plan. State them in the shop's file (see shopsim template), or get the variability from a "
    "production log with shopsim import."
)
_ONE_SCREEN = {"machines": 12, "orders": 6, "levers": 4, "changes": 3}


def when(clock: Clock, ticks: int) -> str:
    date = clock.date_at(ticks) if clock.start else None
    if not (date and clock.start):
        return number(ticks / TICKS)
    year = f" {date.year}" * (abs(date - clock.start) > timedelta(days=150))
    return f"{date:%a %d %b}{year} {date:%H:%M}"


def due_when(clock: Clock, ticks: int | None) -> str:
    """Midnight is the end of the day before, which is how a planner knows a due date."""
    if ticks is None:
        return ""
    date = clock.date_at(ticks) if clock.start else None
    if date and date.time() == time():
        return when(clock, ticks - clock.ticks_in(timedelta(hours=1))).removesuffix(" 23:00")
    return when(clock, ticks)


def in_hours(clock: Clock, units: float) -> float:
    return units * SECONDS_IN[clock.unit] / 3600 if clock.unit else units


def span(clock: Clock, ticks: float) -> str:
    value = in_hours(clock, ticks / TICKS)
    if not clock.unit:
        return number(value)
    return f"{value:z,.{0 if abs(value) >= 100 else 1 if abs(value) >= 0.1 or not value else 2}f} h"


def chance(share: float) -> str:
    """A finite number of draws cannot show certainty."""
    return ">99%" if share > 0.99 else "<1%" if share < 0.01 else f"{share:.0%}"


def step_name(step: StepRow | StintRow) -> str:
    return f"{step.job} step {step.label}"


def _causes(clock: Clock, row: OrderRow) -> tuple[str, str]:
    """Where a late order waits most, and how it would fare with the shop to itself."""
    if row.due is None or not row.lateness:
        return "", ""
    alone = "overdue" if row.due < 0 else "late" if row.alone > row.due else "on time"
    at = "for" if row.waits_at in WAITS_FOR.values() else "at"
    return f"{span(clock, row.waiting)} {at} {row.waits_at}" * bool(row.waiting), alone


def why_late(clock: Clock, row: OrderRow) -> str:
    waits, alone = _causes(clock, row)
    alone = {"late": "late even alone", "on time": "on time if alone"}.get(alone, alone)
    return "; ".join(filter(None, [waits and f"waits {waits}", alone]))


def title(found: PlanRows) -> str:
    clock = found.clock
    since = f" from {clock.start:%a %d %b %Y %H:%M}" if clock.start else ""
    return f"Plan for {found.book.scenario.name}{since}"


def headline(found: PlanRows) -> str:
    today, clock, count = found.today, found.clock, len(found.orders)
    late = sum(bool(row.lateness) for row in found.orders)
    tardiness = span(clock, found.book.tardiness(today.completions[None])[0] * TICKS)
    expected = f", {span(clock, today.expected_tardiness * TICKS)} expected" * found.has_odds
    return (
        f"{late} of {count:,} order{'s' * (count != 1)} late. "
        f"Weighted tardiness {tardiness}{expected}. "
        f"All done {when(clock, int(today.completions.max()))}."
    )


def next_up(found: PlanRows, most: int | None = None) -> Section:
    clock, rows = found.clock, []
    for name, steps in found.steps.items():
        if steps:
            begins = "running" if steps[0].running else when(clock, steps[0].begin)
            then = step_name(steps[1]) if steps[1:] else ""
            rows.append((name, step_name(steps[0]), begins, when(clock, steps[0].end), then))
    return _cut(
        Section("", ("Machine", "Next", "From", "Until", "Then"), rows, "<<<<<"), most, "machines"
    )


def workers_next(found: PlanRows) -> Section:
    clock, rows = found.clock, []
    for name, (first, *later) in (each for each in found.stints.items() if each[1]):
        then = [
            f"{step_name(each)} on {each.machine}" for each in later if each.start > first.start
        ]
        times = when(clock, first.start), when(clock, first.end)
        rows.append(
            (name, f"{step_name(first)} on {first.machine}", *times, then[0] if then else "")
        )
    return Section("", ("Worker", "Next", "From", "Until", "Then"), rows, "<<<<<")


def late_orders(found: PlanRows, most: int | None = None) -> Section:
    if not found.at_risk:
        return Section("No order is late" + " or at risk" * found.has_odds + ".", (), [])
    heading = "Late or at risk" if found.has_odds else "Late order"
    return _cut(_orders(found, found.at_risk, heading), most, "orders")


def _orders(found: PlanRows, orders: list[OrderRow], heading: str) -> Section:
    clock, level = found.clock, f"{found.today.request.confidence:.0%}"
    odds = ("On time", f"Promise ({level})") if found.has_odds else ("Late by",)
    rows = [
        (
            row.job,
            due_when(clock, row.due),
            when(clock, row.completion),
            *(
                (chance(row.on_time), when(clock, row.promise))
                if found.has_odds
                else (span(clock, row.lateness),)
            ),
            *_causes(clock, row),
        )
        for row in orders
    ]
    headings = heading, "Due", "Planned", *odds, "Waits most", "If alone"
    return Section("", headings, rows, "<<<><<<")


def all_orders(found: PlanRows) -> Section:
    return _orders(found, found.orders, "Order")


def levers(found: PlanRows, most: int | None = None) -> Section:
    today, clock = found.today, found.clock
    members = [row for row in found.machines if row.work_centre == today.bottleneck]
    load, waiting = sum(row.load for row in members), sum(row.waiting for row in members)
    caption = (
        f"Bottleneck: {today.bottleneck}, with {span(clock, load)} of work on {len(members)} "
        f"machine{'s' * (len(members) > 1)}. Orders wait {span(clock, waiting)} for it in all."
    )
    if not today.levers or not today.expected_tardiness:
        return Section(caption, (), [])
    rows = [(lever.change, *_gain(clock, lever)) for lever in today.levers]
    headings = "What would help", "Less weighted tardiness", "95% interval"
    return _cut(Section(caption, headings, rows), most, "levers")


def _gain(clock: Clock, lever: Lever) -> tuple[str, str]:
    gain, low, high = (span(clock, value * TICKS) for value in lever[2:])
    if clock.unit and in_hours(clock, lever.gain_high - lever.gain_low) < 0.1:
        low, high = (f"{in_hours(clock, value):z,.2f} h" for value in lever[3:])
    return gain if lever.gain_low > 0 else "no clear gain", f"{low.removesuffix(' h')} to {high}"


def changes(found: PlanRows, most: int | None = None) -> list[Section]:
    today, clock, names = found.today, found.clock, found.book.world.job_names
    if not (changed := today.changes):
        return []
    listed = most or 30
    later = [f"{names[job]} by {span(clock, delay)}" for job, delay in changed.later.items()]
    parts = [
        f"Since the previous plan, {len(changed.moved)} of {len(today.starts):,} operations moved.",
        f"{today.frozen} are frozen." * bool(today.frozen),
        f"Gone: {some(changed.gone, listed)}." * bool(changed.gone),
        f"Now late: {some([names[job] for job in changed.now_late], listed)}."
        * bool(changed.now_late),
        f"Later than before: {some(later, listed)}." * bool(later),
    ]
    summary = " ".join(filter(None, parts))
    if not changed.new:
        return [Section(summary, (), [])]
    new = _orders(found, [found.orders[job] for job in changed.new], "New order")
    return [_cut(new._replace(caption=summary), most, "orders")]


def screen(found: PlanRows) -> list[Section]:
    """All four answers, short enough for one screen."""
    most = _ONE_SCREEN
    return [
        Section(f"{title(found)}\n{headline(found)}", (), []),
        next_up(found, most["machines"]),
        late_orders(found, most["orders"]),
        *changes(found, most["changes"]),
        levers(found, most["levers"]),
    ]


def _cut(section: Section, most: int | None, noun: str) -> Section:
    if most is None or len(section.rows) <= most:
        return section
    return section._replace(
        rows=section.rows[:most], footer=f"and {len(section.rows) - most} more {noun}"
    )
