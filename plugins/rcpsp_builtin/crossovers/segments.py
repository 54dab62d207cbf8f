"""Crossovers that keep stretches of the mother and put the rest in the father's order.

The lists stay feasible without repair (Hartmann 1998). An activity takes its mode from the parent
that gave it its place.
"""

import numpy as np

from rcpsp_builtin.crossovers.cuts import promising_cuts
from rcpsp_cli.plugin import Amount, Count, Share
from rcpsp_cli.toolkit import (
    Dice,
    Instance,
    Population,
    Search,
    below,
    finish_time,
    kernel,
    uniform,
    unsigned,
)

_BINS = 64
_MOTHER = 3  # the zone of activities that stay where they are


def one_point(
    search: Search, children: Population, fathers: Population, *, mode_cut: bool = False
) -> None:
    """The mother's list up to a random cut, then the rest in the father's order.

    With `mode_cut`, the modes are cut at a point of their own (Hartmann 2001).
    """
    size, hers = search.instance.size, children.modes.copy()
    cuts = np.full((children.size, 2), size)
    cuts[:, 0] = search.rng.integers(1, max(size, 2), children.size)
    _refill(children, fathers, cuts, True, np.empty(size, np.int32))
    if mode_cut:
        first = np.arange(size) < search.rng.integers(1, size + 1, (children.size, 1))
        children.modes[:] = np.where(first, hers, fathers.modes)


def two_point(
    search: Search,
    children: Population,
    fathers: Population,
    *,
    span: Share = 0,
    tries: Count = 1,
    likeness: Amount = 0,
) -> None:
    """The mother's list, with the stretch between two random cuts in the father's order.

    A `span` above 0 is the stretch's mean share of the list. With lists in the order of time,
    `tries` draws several, and takes the one in which the father's schedule gains most on the
    mother's; `likeness` then favours cuts before which both have done the same activities.
    """
    size = search.instance.size
    if tries > 1:
        cuts = promising_cuts(search, children, fathers, span or 0.5, tries, likeness)
    else:
        cuts = np.empty((children.size, 2), np.int64)
        _random_cuts(search.dice, size, float(span), cuts)
    _refill(children, fathers, cuts, True, np.empty(size, np.int32))


@kernel
def _random_cuts(dice: Dice, size: int, span: float, cuts: np.ndarray) -> None:
    for row in range(len(cuts)):
        one, other = below(dice, size + 1), below(dice, size + 1)
        if span:
            length = min(size, int(size * span * (0.5 + uniform(dice))) + 1)
            one = below(dice, size - length + 1)
            other = one + length
        cuts[row, 0], cuts[row, 1] = min(one, other), max(one, other)


def peak(
    search: Search,
    children: Population,
    fathers: Population,
    *,
    least: Share = 0.25,
    most: Share = 0.75,
) -> None:
    """The mother's busiest time window, with what lies before and after in the father's order."""
    cuts = np.empty((children.size, 2), np.int64)
    _busiest(search.instance, search.dice, children, least, most, cuts, np.empty((2, _BINS + 1)))
    _refill(children, fathers, cuts, False, np.empty(search.instance.size, np.int32))


@kernel
def _refill(
    children: Population, fathers: Population, cuts: np.ndarray, middle: bool, zone: np.ndarray
) -> None:
    """Two cuts make three zones. Reorder the middle one, or else the outer two, like the father."""
    size = len(zone)
    for row in range(len(cuts)):
        edges = (0, cuts[row, 0], cuts[row, 1], size)
        for position in range(size):
            own = (position >= edges[1]) + (position >= edges[2])
            zone[unsigned(children.order[row, position])] = own if (own == 1) == middle else _MOTHER
        for activity in range(size):
            hers, his = children.modes[row, activity], fathers.modes[row, activity]
            children.modes[row, activity] = hers if zone[activity] == _MOTHER else his
        for own in range(int(middle), 3, 2):
            slot, position = edges[own], 0
            while slot < edges[own + 1]:  # overwriting a stranger is faster than skipping it
                activity = fathers.order[row, unsigned(position)]
                children.order[row, unsigned(slot)] = activity
                slot, position = slot + (zone[unsigned(activity)] == own), position + 1


@kernel
def _busiest(
    instance: Instance,
    dice: Dice,
    mothers: Population,
    least: float,
    most: float,
    cuts: np.ndarray,
    bins: np.ndarray,
) -> None:
    """Cut around the window of a random length in which most work is done (Valls et al. 2008)."""
    work, count = bins[0], bins[1]  # up to each bin of time; an activity counts at its middle
    for row in range(len(cuts)):
        last = 0
        for activity in range(instance.size):
            mode = unsigned(mothers.modes[row, activity])
            last = max(last, finish_time(instance, mode, mothers.starts[row, activity]))
        for slot in range(_BINS + 1):
            work[slot] = count[slot] = 0
        scale = _BINS / (last + 1)
        for activity in range(instance.size):
            mode = unsigned(mothers.modes[row, activity])
            middle = max(0, mothers.starts[row, activity] + instance.duration[mode] / 2)
            slot = unsigned(int(middle * scale) + 1)
            work[slot] += instance.duration[mode] * instance.load[mode]
            count[slot] += 1
        for slot in range(_BINS):
            work[slot + 1] += work[slot]
            count[slot + 1] += count[slot]
        width = int(_BINS * (least + (most - least) * uniform(dice)))
        best = 0
        for slot in range(_BINS - width + 1):
            if work[slot + width] - work[slot] > work[best + width] - work[best]:
                best = slot
        cuts[row, 0], cuts[row, 1] = count[best], count[best + width]
