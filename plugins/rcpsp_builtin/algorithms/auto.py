"""Our own default. docs/algorithms/auto.md gives the reasons for its parts."""

from math import inf

import numpy as np

from rcpsp_builtin.algorithms.tides import Rationing, Tides
from rcpsp_builtin.improvers.beam import obstacle
from rcpsp_builtin.requirements import one_calendar
from rcpsp_cli import Problem
from rcpsp_cli.plugin import Amount, Share, Size, algorithm
from rcpsp_cli.toolkit import Search

_STAGES = (0.0, 1.0, 0.5, 0.2, 0.8, 0.0, 0.35, 0.65, 1.0, 0.5)  # the weight of a second objective
_SECONDS_A_PLACEMENT = 5e-7  # in the beam


# The operators for each objective alone, and those that it brings to a front or to another's.
_ALONE = {
    "makespan": "{serial}:rate=0.4, parallel:until=0.55, shift:moves=0.5, improver:rate=0.01",
    "npv": "ordered, shift:moves=1, {timer}",
    "fuzzy-npv": "ordered, shift:moves=1, {timer}",
    "max-cash-balance": "ordered, shift:moves=1, amr:rate=0.5",
    "resource-cost": "rationed, shift:moves=0.5, improver:rate=0.01",
    "smoothness": "rationed, shift:moves=1, spread",
}
_OTHERWISE = "{serial}, shift:moves=1, fbi:rate=0.5"
_IN_A_FRONT = {
    "npv": "{timer}:rate=0.2",
    "fuzzy-npv": "{timer}:rate=0.2",
    "max-cash-balance": "amr:rate=0.2",
    "smoothness": "spread:rate=0.5",
}
_ALWAYS = (
    "yielding:rate=0.1, actim, {first}, mode-rule, tournament, two-point:span={span},"
    "mode-change:rate=0.5, step"
)


def _operators(problem: Problem, objectives: tuple[str, ...], _: object) -> str:
    of_use = not {"resource-cost", "smoothness"}.isdisjoint(objectives)
    choices = {
        "serial": "rationed" if of_use else "flexible" if problem.has_modes else "serial",
        "timer": "amr" if one_calendar(problem, objectives) else "retime",
        "first": "priced" if problem.has_modes else "sample:rule=actim:noise=0.65",
        "span": 0.5 if len(problem.activities) > 50 else 0,  # a short list needs every length
    }
    if len(objectives) == 1 and objectives[0] in _ALONE:
        parts = [_ALONE[objectives[0]]]
    else:
        extras = {_IN_A_FRONT[name].format(**choices) for name in objectives if name in _IN_A_FRONT}
        parts = [_OTHERWISE, *sorted(extras, reverse=True)]
    if len(problem.projects) > 1 and objectives != ("makespan",):
        parts.append("project-shift:rate=0.2")
    return ", ".join([*parts, _ALWAYS]).format(**choices)


@algorithm(_operators, objectives=(1, 2), islands=True)
def auto(
    search: Search,
    *,
    population: Size | None = None,
    radius: Amount = 0.25,
    packing: Amount = 0.6,
    beam: Share = 0.75,
) -> None:
    """Two populations, decoded in opposite directions, that feed each other."""

    def tides_for(schedules: float) -> Tides:
        kind = Rationing if search.objectives == ("resource-cost",) else Tides
        return kind(search, population or _fitting_size(search, schedules), radius, packing)

    budget = search.expected_schedules
    if len(search.objectives) == 2:
        _trace_front(search, tides_for(budget / len(_STAGES)))
        return
    if beam and (opening := _opening(search)):
        tides_for((1 - beam) * opening).run(until=(1 - beam) * opening / budget)
        search.apply(f"beam:schedules={beam * opening}", search.best.copy())
        budget *= 1 - search.progress
    tides_for(budget).run(until=1)


def _opening(search: Search) -> float:
    """The schedules for a short search and a beam around its result; 0 where that does not pay."""
    problem, size, budget = search.problem, search.instance.size, search.expected_schedules
    if budget == inf or size > 45 or problem.has_modes or obstacle(problem, search.objectives):
        return 0
    in_half_the_time = search.seconds_left / 2 / (_SECONDS_A_PLACEMENT * size)
    opening = min(budget, 50_000 + budget / 10, in_half_the_time)
    return opening if opening >= 2000 else 0


def _trace_front(search: Search, tides: Tides) -> None:
    for stage, weight in enumerate(_STAGES, 1):
        # Each stage pushes on one stretch of the front, measured by the front's present extent.
        known = (search.front if search.front.size > 1 else tides.early).costs
        extent = np.maximum(np.ptp(known, axis=0), 0.01 * np.abs(known).max(axis=0) + 1e-9)
        search.weights = np.array([1.01 - weight, 0.01 + weight]) / extent
        tides.reweigh()
        tides.run(until=stage / len(_STAGES))


def _fitting_size(search: Search, schedules: float) -> int:
    if search.objectives not in (("makespan",), ("resource-cost",)):
        schedules /= 4  # improvers take their share, and a finer objective converges more slowly
    return 50 if schedules == inf else int(np.clip(0.37 * schedules**0.5, 4, 2000))
