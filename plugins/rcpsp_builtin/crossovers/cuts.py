"""Reads two parents' schedules, to take from the father where he does better."""

import numpy as np

from rcpsp_cli.toolkit import Dice, Instance, Population, Search, below, kernel, uniform, unsigned


def promising_cuts(
    search: Search,
    mothers: Population,
    fathers: Population,
    span: float,
    tries: int,
    likeness: float,
) -> np.ndarray:
    """For each pair, that of `tries` stretches in which the father gains most on the mother."""
    instance = search.instance
    if "least work" not in search.memo:
        work = np.minimum.reduceat(instance.duration * instance.load, instance.first_mode[:-1])
        search.memo["least work"] = work / (work.sum() or 1), instance.duration.mean()
    work, usual = search.memo["least work"]
    cuts, room = np.empty((mothers.size, 2), np.int64), np.empty((3, instance.size + 1))
    _choose(
        instance, search.dice, mothers, fathers, work, span, tries, likeness * usual, cuts, room
    )
    return cuts


@kernel
def _choose(
    instance: Instance,
    dice: Dice,
    mothers: Population,
    fathers: Population,
    work: np.ndarray,
    span: float,
    tries: int,
    penalty: float,
    cuts: np.ndarray,
    room: np.ndarray,
) -> None:
    size, leads, strangers, seen = instance.size, room[0], room[1], room[2]
    for row in range(len(cuts)):
        length = 0
        for activity in range(size):
            length, seen[activity] = max(length, mothers.starts[row, activity]), 1
        # The father's lead is the time by which he is ahead, for as much work done.
        lead = more_work = apart = leads[0] = strangers[0] = 0.0
        for position in range(size):
            hers, his = (
                unsigned(mothers.order[row, position]),
                unsigned(fathers.order[row, position]),
            )
            longer = instance.duration[unsigned(mothers.modes[row, hers])]
            longer -= instance.duration[unsigned(fathers.modes[row, his])]
            later = mothers.starts[row, hers] - fathers.starts[row, his] + longer / 2
            more_work += work[hers] - work[his]
            lead += 0.3 * (later - more_work * length - lead)  # smoothed, as starts jump about
            leads[unsigned(max(0, position - 1))] = leads[position] = leads[position + 1] = lead
            apart, seen[hers] = apart + seen[hers], -1
            apart, seen[his] = apart + seen[his], -1
            strangers[position + 1] = apart / 2
        most = -np.inf
        for _ in range(tries):
            width = min(size, int(size * span * (0.5 + uniform(dice))) + 1)
            first = below(dice, size - width + 1)
            end = first + width
            gain = leads[end] - leads[first] - penalty * (strangers[first] + strangers[end])
            if gain > most:
                most, cuts[row, 0], cuts[row, 1] = gain, first, end
