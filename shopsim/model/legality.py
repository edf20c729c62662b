"""What makes a plan impossible. The floor asks this of agents, and replay of logs."""

from collections.abc import Iterable, Mapping

from shopsim.model.plan import Slot
from shopsim.model.shop import Shop
from shopsim.model.view import JobState


def in_start_order(slots: Iterable[Slot]) -> list[Slot]:
    return sorted(slots, key=lambda slot: (slot.start, slot.job, slot.step))


def why_illegal(
    slots: list[Slot], shop: Shop, jobs: Mapping[int, JobState], now: int
) -> str | None:
    """Each job's slots must be its next operations in order; then no machines can deadlock."""
    next_steps: dict[int, int] = {}
    for slot in slots:
        job = jobs.get(slot.job)
        if job is None or not 0 <= slot.step < len(job.job.operations):
            whose = f"job {job.job.name}" if job else f"the job of index {slot.job}"
            return f"planned operation {slot.step + 1} of {whose}, not in the shop"
        operations = job.job.operations
        expected = next_steps.get(slot.job, job.first_unstarted)
        if slot.step < job.first_unstarted:
            reason = "although it has started"
        elif slot.step < expected:
            reason = "twice"
        elif any(operation.shortest for operation in operations[expected : slot.step]):
            reason = "ahead of an earlier operation of its job"
        elif slot.machine not in operations[slot.step].times:
            known = 0 <= slot.machine < len(shop.machines)
            name = shop.machines[slot.machine].name if known else slot.machine
            reason = f"on machine {name}, which cannot do it"
        elif not now <= slot.start <= slot.end:
            reason = "to start in the past, or to end before it starts"
        else:
            next_steps[slot.job] = slot.step + 1
            continue
        return f"planned operation {slot.step + 1} of job {job.job.name} {reason}"
    return None


def describe(job: JobState) -> str:
    return f"operation {job.step + 1} of job {job.job.name}"
