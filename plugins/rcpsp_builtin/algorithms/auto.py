"""Our own default. docs/algorithms/auto.md gives the reasons for its parts."""

from collections.abc import Mapping
from math import inf
from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from rcpsp_builtin.survival import admit
from rcpsp_cli import Problem
from rcpsp_cli.plugin import Amount, algorithm
from rcpsp_cli.toolkit import INFEASIBLE, Instance, Population, Search, kernel, order_by_time

_MIGRATIONS = 40


def _operators(problem: Problem, objectives: tuple[str, ...], _: Mapping[str, Any]) -> str:
    return (
        "serial:rate=0.4, parallel:until=0.6, actim, sample:rule=actim:noise=0.65, mode-rule,"
        "tournament, two-point:span=0.5, shift:moves=0.5, improver:rate=0.01, step"
    )


@algorithm(_operators, islands=True)
def auto(
    search: Search,
    *,
    population: Annotated[int, Meta(ge=0, le=100_000)] = 0,
    radius: Amount = 1.15,
    packing: Amount = 0.6,
) -> None:
    """Two populations, decoded in opposite directions, that feed each other."""
    instance = search.instance
    size = population or _fitting_population(search)
    reach = radius * instance.size * instance.duration.mean()

    def develop(batch: Population, backward: bool) -> Population:
        """Decode, and sort each list so that the opposite decode justifies its schedule."""
        search.evaluate(batch, due=0 if backward else None)
        search.improve(batch)
        _reward_packing(instance, batch, backward, packing)
        order_by_time(instance, batch, not backward)
        return batch

    early = develop(search.initial(size), backward=False)
    late = develop(early.copy(), backward=True)
    migrations = 0
    for generation in search.generations():
        backward = generation % 2 == 0
        parents, peers = (early, late) if backward else (late, early)
        children = search.cross(parents, search.select(parents, size))
        search.mutate(children)
        distance = reach * (1 - search.progress) ** 1.4
        admit(peers, develop(children, backward), distance)
        search.renew(peers)
        if search.progress * _MIGRATIONS >= migrations + 1:
            migrations += 1
            for own, foreign in zip(
                (early, late), search.migrate((early, late)) or (), strict=False
            ):
                admit(own, foreign, distance)


def _fitting_population(search: Search) -> int:
    schedules = search.expected_schedules
    return 50 if schedules == inf else int(np.clip(0.37 * schedules**0.5, 4, 2000))


@kernel
def _reward_packing(instance: Instance, batch: Population, backward: bool, weight: float) -> None:
    """Of two schedules as long, the one with less work near its open end is easier to shorten."""
    for row in range(len(batch.order)):
        end = batch.costs[row, 0]
        if batch.fitness[row] < INFEASIBLE and end > 0:
            total = moment = 0
            for activity in range(instance.size):
                mode = np.uint32(batch.modes[row, activity])
                start, duration = batch.starts[row, activity], instance.duration[mode]
                reached = (end - start if backward else start + duration) * (1 / end)
                # Whole numbers add up alike in any order, so the loop can be vectorised.
                total += int(duration * instance.load[mode] * (2.0**30 / end))
                moment += int(duration * instance.load[mode] * (2.0**30 / end) * reached**4)
            batch.fitness[row] = end * (1 + weight * moment / max(total, 1))
