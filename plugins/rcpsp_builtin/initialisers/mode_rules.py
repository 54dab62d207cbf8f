"""The mode rules of Chen and Chyu (2010), section 4.3. Each gives a mode for every activity.

The paper only names them; docs/algorithms/two-phase.md says which definitions are our reading.
"""

import numpy as np

from rcpsp_cli.toolkit import Instance, Search


def _least(instance: Instance, scores: np.ndarray) -> np.ndarray:
    """For each activity its mode of least score; of equals, the shorter."""
    owners = np.repeat(np.arange(instance.size), np.diff(instance.first_mode))
    return np.lexsort((instance.duration, scores, owners))[instance.first_mode[:-1]]


def _budget_shares(instance: Instance) -> np.ndarray:
    return instance.consumption / np.maximum(instance.budget, 1)


def sfm(search: Search) -> np.ndarray:
    """Shortest feasible mode."""
    return _least(search.instance, search.instance.duration)


def lrp(search: Search) -> np.ndarray:
    """Least resource proportion: the largest share of any renewable capacity."""
    instance = search.instance
    return _least(instance, (instance.demand / instance.capacity).max(axis=1, initial=0))


def lpsrd(search: Search) -> np.ndarray:
    """Least product sum of renewable demand and duration."""
    instance = search.instance
    return _least(instance, instance.demand.sum(axis=1, dtype=float) * instance.duration)


def lpsrcd(search: Search) -> np.ndarray:
    """Least product of cost and duration."""
    return _least(search.instance, -search.instance.finish_cash * search.instance.duration)


def ltru(search: Search) -> np.ndarray:
    """Least total resource usage: all demands added up."""
    instance = search.instance
    return _least(instance, instance.demand.sum(axis=1) + instance.consumption.sum(axis=1))


def lcr(search: Search) -> np.ndarray:
    """Least criticality ratio: the work on the renewable resource that is in most demand."""
    instance = search.instance
    work = instance.demand / instance.capacity * instance.duration[:, None]
    return _least(instance, work[:, work.sum(axis=0).argsort()[-1:]].sum(axis=1))


def lrs(search: Search) -> np.ndarray:
    """Least ratio sum: its shares of the budgets, added up."""
    return _least(search.instance, _budget_shares(search.instance).sum(axis=1))


def ltrc(search: Search) -> np.ndarray:
    """Least total resource cost: the outflow at its finish."""
    return _least(search.instance, -search.instance.finish_cash)


def lrrc(search: Search) -> np.ndarray:
    """Least relative resource consumption: its shares of all capacities and budgets, added up."""
    instance = search.instance
    return _least(instance, instance.load + _budget_shares(instance).sum(axis=1))


def lrrc_star(search: Search) -> np.ndarray:
    """As lrrc, times the duration."""
    instance = search.instance
    shares = instance.load + _budget_shares(instance).sum(axis=1)
    return _least(instance, shares * instance.duration)


def mrarc(search: Search) -> np.ndarray:
    """Maximum ratio of average remaining capacity: the mode that leaves most of the budgets."""
    return _by_remaining(search.instance, np.ones(len(search.instance.duration)))


def mrarc_star(search: Search) -> np.ndarray:
    """As mrarc, for each period of the mode's duration."""
    return _by_remaining(search.instance, np.maximum(search.instance.duration, 1))


def _by_remaining(instance: Instance, divisors: np.ndarray) -> np.ndarray:
    left, modes = instance.budget.copy(), instance.first_mode[:-1].copy()
    for activity in instance.topological:
        own = np.arange(instance.first_mode[activity], instance.first_mode[activity + 1])
        ratios = ((left - instance.consumption[own]) / np.maximum(left, 1)).sum(axis=1)
        modes[activity] = own[np.argmax(ratios / divisors[own])]
        left -= instance.consumption[modes[activity]]
    return modes
