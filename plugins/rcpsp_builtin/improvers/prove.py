"""Closes in on the shortest makespan from both sides, by learning from dead ends."""

import numpy as np

from rcpsp_builtin.allowance import Allowance
from rcpsp_builtin.learning.dive import FOUND, IMPOSSIBLE
from rcpsp_builtin.learning.energy import energetic_bound
from rcpsp_builtin.learning.model import MAKESPAN
from rcpsp_builtin.learning.solver import Solver
from rcpsp_builtin.objectives.makespan import makespan
from rcpsp_cli import Problem
from rcpsp_cli.plugin import Amount, Share, Timing, requires
from rcpsp_cli.toolkit import INFEASIBLE, Population, Search, order_by_time, slide

MOST_ACTIVITIES = 2000
_WORK_A_PLACEMENT = 8  # steps of inference; they take about as long
_DEAD_ENDS = 100  # in one dive


def suits(problem: Problem, objectives: tuple[str, ...]) -> str | None:
    if objectives != ("makespan",) or len(problem.activities) > MOST_ACTIVITIES:
        return f"it takes the makespan of up to {MOST_ACTIVITIES:,} activities. Use cpsat."
    return None


@requires(suits)
def prove(
    search: Search, batch: Population, *, schedules: Amount = 50_000, share: Share = 1
) -> None:
    """Raise the lower bound, and shorten the best row in its modes, until the two meet.

    It takes `share` of the budget at most.
    """
    best = batch.take([row := int(batch.fitness.argmin())])
    allowance, instance = Allowance(search, schedules, share), search.instance
    if best.fitness[0] >= INFEASIBLE or allowance.spent >= 1:
        return
    length, modes = int(makespan(search, best)[0]), best.modes[0]
    solver = Solver(instance, modes, length - 1)
    solver.narrow(energetic_bound(instance, modes, search.lower_bound, length), length - 1)
    solver.follow(best.starts[0])
    cost, turn = _WORK_A_PLACEMENT * instance.size, 0
    while allowance.spent < 1 and solver.lower_bound < length:
        turn += 1
        wishes = _ladder(solver.lower_bound, length, 5 * (turn % 2))
        outcome, work = solver.dive(wishes, _DEAD_ENDS, int(min(allowance.left, 1e6) * cost))
        allowance.pay(work / cost)
        if outcome == IMPOSSIBLE:
            solver.narrow(length, length - 1)
        elif outcome == FOUND:
            found = _adopted(search, best, solver.starts)
            if found.fitness[0] >= best.fitness[0]:
                break  # the calendars forbid what the model allows
            best, length = found, int(makespan(search, found)[0])
            batch.put([row], best)
            solver.narrow(0, length - 1)
            solver.follow(best.starts[0])
    if len(instance.duration) == instance.size:  # else other modes may do better
        search.prove(min(solver.lower_bound, length))
        search.score(best)  # which ends the search, if they have met


def _ladder(least: int, length: int, rungs: int) -> np.ndarray:
    """Wishes for a makespan of at most the bound, or failing that, a little more."""
    limits = least + np.arange(rungs) * max(1, (length - least) // 20)
    return np.column_stack([np.full(rungs, 2 * MAKESPAN + 1), -limits])


def _adopted(search: Search, best: Population, starts: np.ndarray) -> Population:
    found = best.copy()
    found.starts[0] = starts
    order_by_time(search.instance, found, False)
    if "calendars" in Timing(search.problem).features:
        search.evaluate(found, decoder="serial")
    else:
        search.spend(1, done=True)
        slide(search.instance, found)
        search.score(found)
    return found
