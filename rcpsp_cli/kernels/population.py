"""A batch of individuals, one to a row."""

from typing import NamedTuple

import numpy as np

from rcpsp_cli.kernels.instance import DatedInstance, Instance
from rcpsp_cli.kernels.jit import helper, kernel, unsigned
from rcpsp_cli.kernels.lists import list_by_priority, pull_predecessors, sort_list
from rcpsp_cli.kernels.placing import finish_time
from rcpsp_cli.kernels.random import Dice, below, uniform
from rcpsp_cli.kernels.struct import IndexTable, Reals, RealTable, WholeTable

Rows = np.ndarray | list[int]

INFEASIBLE = 1e30  # the fitness of a schedule that breaks a limit is this, times 1 + the excess


class Population(NamedTuple):
    """Individuals as arrays that Python and kernels share. Lower fitness is better."""

    order: IndexTable  # [row, position] a feasible activity list
    modes: IndexTable  # [row, activity]
    starts: WholeTable  # [row, activity] once evaluated
    costs: RealTable  # [row, objective] each turned so that lower is better
    fitness: Reals  # [row]

    @property
    def size(self) -> int:
        return len(self.fitness)

    @property
    def _columns(self) -> tuple[np.ndarray, ...]:
        return self

    def take(self, rows: Rows) -> "Population":
        """A copy of the rows with these numbers."""
        return Population(*[column.take(rows, 0) for column in self._columns])

    def part(self, first: int, end: int) -> "Population":
        """A view of the rows from `first` up to `end`."""
        return Population(*[column[first:end] for column in self._columns])

    def put(self, rows: Rows, others: "Population") -> None:
        for column, theirs in zip(self._columns, others, strict=True):
            column[rows] = theirs

    def copy(self) -> "Population":
        return Population(*[column.copy() for column in self._columns])

    def join(self, *others: "Population") -> "Population":
        return Population(*map(np.concatenate, zip(self, *others, strict=True)))

    def fittest(self, count: int) -> "Population":
        """A copy of the best rows, the best first."""
        return self.take(np.argsort(self.fitness, kind="stable")[:count])

    def keep_better(self, rivals: "Population") -> None:
        """Row by row, take the rival unless it is worse."""
        rows = np.flatnonzero(rivals.fitness <= self.fitness)
        self.put(rows, rivals.take(rows))


@helper
def copy_row(source: Population, row: int, target: Population, slot: int) -> None:
    for index in range(source.order.shape[1]):
        target.order[slot, index] = source.order[row, index]
        target.modes[slot, index] = source.modes[row, index]
        target.starts[slot, index] = source.starts[row, index]
    for objective in range(source.costs.shape[1]):
        target.costs[slot, objective] = source.costs[row, objective]
    target.fitness[slot] = source.fitness[row]


def finish_times(instance: Instance, batch: Population) -> np.ndarray:
    """A table of [row, activity]."""
    if not isinstance(instance, DatedInstance):
        return batch.starts + instance.duration[batch.modes]
    finishes = np.empty_like(batch.starts)
    _finish_times(instance, batch, finishes)
    return finishes


@kernel
def _finish_times(instance: Instance, batch: Population, finishes: WholeTable) -> None:
    for row in range(len(finishes)):
        for activity in range(instance.size):
            mode, start = batch.modes[row, activity], batch.starts[row, activity]
            finishes[row, activity] = finish_time(instance, mode, start)


@kernel
def order_by_time(instance: Instance, batch: Population, by_finish: bool) -> None:
    """Sort each list by start or by finish time, as far as its links allow."""
    keys = instance.scratch[0]
    for row in range(len(batch.order)):
        for activity in range(instance.size):
            keys[activity] = batch.starts[row, activity]
        if by_finish:
            for activity in range(instance.size):
                keys[activity] = finish_time(
                    instance, unsigned(batch.modes[row, activity]), keys[activity]
                )
        if len(instance.before.lagged):  # only then can a successor's time come first
            pull_predecessors(instance, batch.order[row], keys)
        sort_list(instance, batch.order[row], keys)


@kernel
def order_by_priority(instance: Instance, batch: Population, priorities: RealTable) -> None:
    """Make each list from `priorities[row, activity]`, the highest eligible activity first."""
    for row in range(len(batch.order)):
        list_by_priority(instance, priorities[row], batch.order[row])


@kernel
def randomise(instance: Instance, dice: Dice, batch: Population) -> None:
    """Random modes, and lists that take any eligible activity with equal chance."""
    waiting, eligible, after = instance.scratch[0], instance.scratch[1], instance.after
    for row in range(len(batch.order)):
        count = 0
        for activity in range(instance.size):
            first, end = instance.first_mode[activity], instance.first_mode[activity + 1]
            batch.modes[row, activity] = first + int(uniform(dice) * (end - first))
            waiting[activity] = (
                instance.before.first[activity + 1] - instance.before.first[activity]
            )
            eligible[count] = activity
            count += waiting[activity] == 0
        for position in range(instance.size):
            pick = below(dice, count)
            activity = batch.order[row, position] = eligible[pick]
            count -= 1
            eligible[pick] = eligible[count]
            for link in range(after.first[activity], after.first[activity + 1]):
                waiting[after.other[link]] -= 1
                if waiting[after.other[link]] == 0:
                    eligible[count] = after.other[link]
                    count += 1
