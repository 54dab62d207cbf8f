"""Keeps a result near the input's own dates, and puts off what is to be as late as possible."""

from collections.abc import Mapping

import numpy as np

from rcpsp_cli.kernels.instance import DatedInstance
from rcpsp_cli.kernels.lists import successors
from rcpsp_cli.kernels.near import decode_near
from rcpsp_cli.kernels.population import Population, finish_times
from rcpsp_cli.kernels.sliding import slide
from rcpsp_cli.search.search import Search

Dates = Mapping[str, tuple[int, int]]  # the mode's number and the start of each that has them

_MOST_PASSES = 4000
_LEAST_ROUNDS = 2  # one each way, even if the time is up
_PATIENCE = 24  # rounds without a gain
_TRIALS = 12


def passes_to_reserve(schedules: int | None, dates: Dates, closing: int) -> int:
    """What a search must leave of its budget for `Calmer`, which ends with `closing` passes."""
    share = _MOST_PASSES if schedules is None else min(_MOST_PASSES, schedules // 10)
    return max(share, 1 + _LEAST_ROUNDS) * bool(dates) + closing


class Calmer(Search):
    """The passes before and after a search. They have a budget of their own."""

    def start_from(self, dates: Dates) -> Population:
        """The input's plan, in which whatever has no room any more waits until it has."""
        instance, ids = self.instance, [activity.id for activity in self.problem.activities]
        self._known = np.array([name in dates for name in ids])
        numbers, starts = np.array([dates.get(name, (0, 0)) for name in ids]).T
        self._home = np.clip(starts, 0, instance.horizon)
        owners = np.repeat(np.arange(instance.size), np.diff(instance.first_mode))
        wanted = np.flatnonzero(instance.mode_number == numbers[owners])
        self._own = own = self.blank(1)
        own.order[0], own.modes[0] = instance.topological, instance.first_mode[:-1]
        own.modes[0, owners[wanted]] = wanted
        own.starts[0] = np.where(self._known, self._home, instance.horizon)  # what is new yields
        self._decode_near(own, False, instance.project_due, self._home[None])
        return own.copy()

    def accept_lateness(self, found: Population) -> None:
        """From here on, a date that the result misses counts as met by as much."""
        if isinstance(self.instance, DatedInstance):
            np.maximum.at(self.instance.latest, found.modes, finish_times(self.instance, found))
        self._score(found)

    def calmed(self, found: Population, keep: int) -> Population:
        """Of the schedules as good as this one, one that is nearest to the input's dates.

        It leaves `keep` passes of its budget.
        """
        self._score(self._own)
        current, idle, budget = self._nearest(found.join(self._own)), 0, self._budget
        for turn in range(_MOST_PASSES):
            left = int(self.schedules_left) - keep
            hurried = turn >= _LEAST_ROUNDS and budget.is_out()
            if left < 1 or hurried or idle == _PATIENCE or not self._distances(current).any():
                break
            trials = self._homeward(current, turn % 2 == 0, min(_TRIALS, -(-left // 6)))
            before, current = current, self._nearest(current.join(trials))
            idle = idle + 1 if (before.starts == current.starts).all() else 0
        return current

    def _homeward(self, current: Population, backward: bool, count: int) -> Population:
        """Everything moves towards its own date. In each row but the first, some that lie side by
        side in the input insist on theirs, and the others make way.
        """
        trials, starts = current.take([0] * count), current.starts[0]
        away = np.flatnonzero(self._distances(current)[0])
        away = away[np.argsort(self._home[away], kind="stable")]
        for row in range(1, count):
            length = int((len(away) + 1) ** self.rng.random())
            first = self.rng.integers(len(away) - length + 1)
            insisting = away[first : first + length]
            trials.starts[row, insisting] = self._home[insisting]
            trials.modes[row, insisting] = self._own.modes[0, insisting]
        free = 0 if self._values_time_only and not backward else starts
        home = np.where(self._known, self._home, free)
        wishes = (np.maximum if backward else np.minimum)(trials.starts, home)
        ends = self._project_ends(current)[0]
        if self.objectives == ("makespan",):
            ends[:] = ends.max()
        self._decode_near(trials, backward, ends, wishes)
        return trials

    def _decode_near(
        self, batch: Population, backward: bool, due: np.ndarray, wishes: np.ndarray
    ) -> None:
        self.spend(batch.size, done=True)
        decode_near(self.instance, batch, backward, due, wishes)
        self._score(batch)

    def _distances(self, batch: Population) -> np.ndarray:
        other_mode = batch.modes != self._own.modes
        return (abs(batch.starts - self._home) + other_mode) * self._known

    def _nearest(self, batch: Population) -> Population:
        distances = self._distances(batch)
        ranking = np.lexsort(((distances > 0).sum(axis=1), distances.sum(axis=1), batch.fitness))
        return batch.take(ranking[:1])

    def _project_ends(self, batch: Population) -> np.ndarray:
        ends = np.zeros((len(self.instance.payment), batch.size), np.int64)
        np.maximum.at(ends, self.instance.project, finish_times(self.instance, batch).T)
        return ends.T.copy()

    def close_up(self, found: Population) -> None:
        """Let nothing wait without a reason, where that costs no objective anything."""
        trial = found.copy()
        self.spend(trial.size, done=True)
        slide(self.instance, trial)
        self._keep_harmless(found, trial)

    def put_off(self, found: Population) -> None:
        """Move what is to be as late as possible, where that costs no objective anything."""
        instance = self.instance
        kinds = [{c.kind for c in activity.constraints} for activity in self.problem.activities]
        lazy = np.array([bool(own & {"ALAP", "ZFF"}) for own in kinds])
        pushed = np.array(["ALAP" in own for own in kinds])
        for activity in instance.topological:
            if pushed[activity]:
                pushed[successors(instance, activity)] = True
        trial = found.copy()
        self.spend(2 * trial.size, done=True)
        slide(instance, trial, self._project_ends(trial), np.tile(lazy | pushed, (trial.size, 1)))
        # What only made way comes back, as far as it can.
        slide(instance, trial, not_before=np.where(lazy, trial.starts, found.starts))
        self._keep_harmless(found, trial)

    def _keep_harmless(self, found: Population, trial: Population) -> None:
        self._score(trial)
        harmless = (trial.costs <= found.costs).all(axis=1) & (trial.fitness <= found.fitness)
        found.put(rows := np.flatnonzero(harmless), trial.take(rows))
