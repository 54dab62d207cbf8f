"""Our own default. docs/algorithms/auto.md gives the reasons for its parts."""

from math import inf

import numpy as np

from rcpsp_builtin.algorithms.tides import Tides
from rcpsp_cli import Problem
from rcpsp_cli.plugin import Amount, Size, algorithm
from rcpsp_cli.toolkit import Search

_STAGES = (0.0, 1.0, 0.5, 0.2, 0.8, 0.0, 0.35, 0.65, 1.0, 0.5)  # the weight of a second objective


def _operators(problem: Problem, objectives: tuple[str, ...], _: object) -> str:
    if objectives in (("npv",), ("fuzzy-npv",)):
        own = "ordered, shift:moves=1, retime"
    elif objectives == ("max-cash-balance",):
        own = "ordered, shift:moves=1, amr:rate=0.5"
    elif objectives == ("makespan",):
        serial = "flexible" if problem.has_modes else "serial"
        own = f"{serial}:rate=0.4, parallel:until=0.55, shift:moves=0.5, improver:rate=0.01"
    else:
        own = f"{'flexible' if problem.has_modes else 'serial'}, shift:moves=1, fbi:rate=0.5"
        own += ", retime:rate=0.2" * any("npv" in name for name in objectives)
        own += ", amr:rate=0.2" * ("max-cash-balance" in objectives)
    if len(problem.projects) > 1 and objectives != ("makespan",):
        own += ", project-shift:rate=0.2"
    span = 0.5 if len(problem.activities) > 50 else 0  # a short list needs every length of stretch
    first = "priced" if problem.has_modes else "sample:rule=actim:noise=0.65"
    return (
        f"{own}, yielding:rate=0.1, actim, {first}, mode-rule, tournament,"
        f"two-point:span={span}, mode-change:rate=0.5, step"
    )


@algorithm(_operators, objectives=(1, 2), islands=True)
def auto(
    search: Search, *, population: Size | None = None, radius: Amount = 0.25, packing: Amount = 0.6
) -> None:
    """Two populations, decoded in opposite directions, that feed each other."""
    stages = len(_STAGES) if len(search.objectives) == 2 else 1
    tides = Tides(search, population or _fitting_size(search, stages), radius, packing)
    if stages == 1:
        tides.run(until=1)
        return
    for stage, weight in enumerate(_STAGES, 1):
        # Each stage pushes on one stretch of the front, measured by the front's present extent.
        known = (search.front if search.front.size > 1 else tides.early).costs
        extent = np.maximum(np.ptp(known, axis=0), 0.01 * np.abs(known).max(axis=0) + 1e-9)
        search.weights = np.array([1.01 - weight, 0.01 + weight]) / extent
        tides.reweigh()
        tides.run(until=stage / stages)


def _fitting_size(search: Search, stages: int) -> int:
    schedules = search.expected_schedules / stages
    if search.objectives != ("makespan",):
        schedules /= 4  # improvers take their share, and a finer objective converges more slowly
    return 50 if schedules == inf else int(np.clip(0.37 * schedules**0.5, 4, 2000))
