"""Objectives of money."""

import numpy as np

from rcpsp_builtin import requirements
from rcpsp_builtin.improvers.retime import resource_free_bound
from rcpsp_builtin.objectives.projects import spans
from rcpsp_cli.plugin import objective, requires
from rcpsp_cli.toolkit import Instance, Population, Search, finish_time, finish_times, kernel


@requires(requirements.cash_flows, requirements.rate)
@objective(maximise=True, depends_on="cash", bound=resource_free_bound)
def npv(search: Search, batch: Population) -> np.ndarray:
    """Net present value: every cash flow, discounted by exp(-rate * time)."""
    instance = search.instance
    values = np.empty(batch.size)
    _discounted(instance, batch, values)
    if search.problem.projects:
        starts, finishes = np.exp(-instance.rate * np.maximum(spans(instance, batch), 0))
        values += (finishes * instance.payment - starts * instance.investment).sum(axis=1)
    return values


@kernel
def _discounted(instance: Instance, batch: Population, values: np.ndarray) -> None:
    for row in range(len(values)):
        total = 0.0
        for activity in range(instance.size):
            mode, start = batch.modes[row, activity], max(0, batch.starts[row, activity])
            if instance.start_cash[mode]:
                total += instance.start_cash[mode] * np.exp(-instance.rate * start)
            if instance.finish_cash[mode]:
                finish = finish_time(instance, mode, start)
                total += instance.finish_cash[mode] * np.exp(-instance.rate * finish)
        values[row] = total


@requires(requirements.cash_flows)
@objective(depends_on="cash", bound=lambda _: 0.0)
def max_cash_balance(search: Search, batch: Population) -> np.ndarray:
    """The most money that must be borrowed at any time."""
    instance = search.instance
    starts, finishes = spans(instance, batch)
    times = np.hstack([batch.starts, finish_times(instance, batch), starts, finishes])
    of_projects = np.tile([*-instance.investment, *instance.payment], (batch.size, 1))
    cash = np.hstack(
        [instance.start_cash[batch.modes], instance.finish_cash[batch.modes], of_projects]
    )
    order = np.argsort(times, axis=1, kind="stable")
    debt = -np.take_along_axis(cash, order, axis=1).cumsum(axis=1)
    # Flows at the same time net out, so only the last of them counts.
    debt[:, :-1] *= np.diff(np.take_along_axis(times, order, axis=1)) > 0
    return debt.max(axis=1, initial=0)
