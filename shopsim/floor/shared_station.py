"""A machine whose work may need a worker, and may be a batch of jobs."""

from shopsim.floor.station import Station
from shopsim.floor.timeline import SHIFT_END, Alarm
from shopsim.model.events import Attendance, Work
from shopsim.model.view import JobState, Stage, WorkerState


class SharedStation(Station):
    """Work that needs a worker goes on only while one attends. `starting` finds that worker."""

    _kept = _expected = 0
    """What earlier workers did of this stage, and its `expected_work`: a restart undoes both."""

    @property
    def needed(self) -> tuple[int, ...]:
        """The workers of whom the stage needs one."""
        return self.view.shop.workers_for(self.index, self.state.stage is Stage.SETTING_UP)

    def take_batch(self, actual: int, setup: int) -> None:
        """Begin the jobs in `state.batch`."""
        self.state.batch.sort(key=lambda job: job.index)
        for job in reversed(self.state.batch):
            self._load(job, actual)
        self._begin_stage(setup)

    def take_running(self, job: JobState, actual: int) -> None:
        state = self.state
        state.batch.append(job)
        self._load(job, max(actual, self._processing))
        state.job, state.stage, state.expected_work = state.batch[0], Stage.SET_UP, state.batch_time
        for tool in job.operation.tools:
            self.view.free_tools[tool] -= 1

    def attend(self, worker: WorkerState) -> None:
        worker.machine, self.state.worker = self.index, worker.index
        self._timeline.events.append(Attendance(self.view.now, "attend", worker.index, self.index))

    def go_on(self) -> None:
        if self.state.stage is Stage.SET_UP:
            self.process()
        else:
            self._work()

    def _leave(self) -> None:
        if (worker := self.state.worker) is not None:
            self.view.workers[worker].machine = self.state.worker = None
            self._timeline.events.append(Attendance(self.view.now, "leave", worker, self.index))

    def _begin_stage(self, setup: int) -> None:
        state, now = self.state, self.view.now
        self._timeline.events += [
            Work(now, "setup" if setup else "start", job.index, job.step, self.index)
            for job in state.batch
        ]
        state.stage = Stage.SETTING_UP if setup else Stage.PROCESSING
        self._left, self._kept, self.failures_without_progress = setup or self._processing, 0, 0
        state.expected_work = self._expected = setup + state.batch_time
        self._work()

    def _work(self) -> None:
        if self.state.worker is None and self.needed:
            return  # repaired, and waiting for one
        super()._work()
        end = self.machine.exact_finish(self.view.now, self._left)
        if (until := self._attended_until(end)) < end:
            self._alarms.append(
                Alarm(self._timeline, until, SHIFT_END + self.index, self._end_shift)
            )

    def _attended_until(self, limit: int) -> int:
        if self.state.worker is None:
            return limit
        both = self.machine, self.view.shop.workers[self.state.worker]
        return min(each.open_until(self.view.now, limit) for each in both)

    def _end_shift(self, _: object) -> None:
        state, now = self.state, self.view.now
        for alarm in self._alarms:
            alarm.cancel()
        done = self.machine.worked(now) - (state.busy_since or 0)
        self._wear_left, self._left = self._wear_left - done, self._left - done
        self._kept += done
        state.expected_work, state.busy_since = state.work_left(now), None
        self._leave()

    def _end_stage(self, _: object) -> None:
        state, now, batch = self.state, self.view.now, self.state.batch
        self._wear_left -= self._left
        state.busy_since = None
        if state.stage is Stage.SETTING_UP:
            state.stage, state.expected_work = Stage.SET_UP, state.batch_time
            if state.worker not in self.needed or self._attended_until(now + 1) == now:
                self._leave()
        else:
            self._leave()
            state.job, state.batch, state.stage, state.expected_work = None, [], None, 0
            for tool in (tool for job in batch for tool in job.operation.tools):
                self.view.free_tools[tool] += 1
        for job in batch:
            self._on_stage_end(self, job)

    def _pause(self) -> None:
        was_paused = self.state.busy_since is None
        super()._pause()
        if self.machine.restarts and self.state.stage in (Stage.SETTING_UP, Stage.PROCESSING):
            self._left, self._kept = self._left + self._kept, 0
            self.state.expected_work = self._expected
            self.failures_without_progress += was_paused

    def _switch(self, up: bool) -> None:
        super()._switch(up)
        self._leave()
