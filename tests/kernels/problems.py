"""Planning problems, made the way a run makes them."""

import shopsim
from shopsim.model.plan import INSTABILITY_COSTS
from shopsim.planning.open_jobs import open_jobs
from shopsim.planning.snapshot import SnapshotBuilder
from tests.helpers import scenario


class Found(Exception):
    pass


def snapshot_at(document, time=0, first_plan=None):
    """The snapshot at an instant, under fifo or after `first_plan`; None if nothing is open."""
    taken = []

    class Camera(shopsim.Agent):
        def wake(self, view):
            return time * shopsim.TICKS if view.now < time * shopsim.TICKS else None

        def plan(self, view):
            if view.now == time * shopsim.TICKS:
                jobs = list(open_jobs(view, view.jobs.values()))
                taken.append(
                    jobs and SnapshotBuilder(view.shop, INSTABILITY_COSTS).snapshot(view, jobs)
                )
                raise Found
            return None if view.plan else first_plan

    try:
        shopsim.run(scenario(document), Camera())
    except shopsim.RunError as error:
        if not isinstance(error.__cause__, Found):
            raise
    return taken[0] if taken and taken[0] else None
