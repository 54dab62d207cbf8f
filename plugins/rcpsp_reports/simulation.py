"""Carries a schedule out many times, with durations drawn from their triangles."""

import numpy as np
from msgspec.structs import replace

from rcpsp_cli import InputError, Mode, Record, check
from rcpsp_cli.toolkit import (
    Instance,
    Population,
    earliest_fit,
    instance_of,
    kernel,
    open_pass,
    order_by_time,
    place,
    ready_time,
)

_DURATIONS_AT_ONCE = 200_000


def finishes(record: Record, runs: int, seed: int) -> np.ndarray:
    """The makespan of each run. Activities keep their order of priority and their modes."""
    problem = replace(record.problem, deadline=None)
    if faults := check(replace(record, problem=problem))[0][1]:
        raise InputError(f"{record.instance}: cannot simulate, as {faults[0]}. Run rcpsp improve.")
    placed = {run.activity: run for run in record.schedule or ()}
    modes = [activity.modes[placed[activity.id].mode - 1] for activity in problem.activities]
    likely = np.array([mode.duration for mode in modes])
    low, high = np.array([mode.duration_range or (mode.duration,) * 2 for mode in modes]).T
    # Built for the longest durations and the latest start, the instance has room for every run.
    longest = (
        replace(activity, modes=(Mode(int(duration), mode.demands),))
        for activity, mode, duration in zip(problem.activities, modes, high, strict=True)
    )
    reach = max(run.finish for run in placed.values()) + int(high.sum())
    instance = instance_of(replace(problem, activities=tuple(longest), deadline=reach))
    plan = Population(
        instance.topological[None].copy(),
        instance.first_mode[None, :-1].copy(),
        np.array([[placed[activity.id].start for activity in problem.activities]]),
        np.zeros((1, 1)),
        np.zeros(1),
    )
    order_by_time(instance, plan, False)
    rng, ends, step = np.random.default_rng(seed), [], max(1, _DURATIONS_AT_ONCE // len(modes))
    for done in range(0, runs, step):
        drawn = rng.triangular(
            low,
            likely,
            np.where(low < high, high, high + 0.25),
            (min(step, runs - done), len(modes)),
        )
        durations = np.vstack([likely, drawn.round().astype(np.int64)])
        ends.append(np.zeros(len(durations), np.int64))
        _carry_out(instance, plan, durations, np.zeros(len(modes), np.int64), ends[-1])
    return np.concatenate([part[1:] for part in ends])


@kernel
def _carry_out(
    instance: Instance,
    plan: Population,
    durations: np.ndarray,
    not_before: np.ndarray,
    ends: np.ndarray,
) -> None:
    """Run 0 has the likely durations. It shows which activities the plan puts off on purpose."""
    for run in range(len(durations)):
        open_pass(instance, False, instance.project_due)
        for activity in plan.order[0]:
            instance.duration[activity], planned = (
                durations[run, activity],
                plan.starts[0, activity],
            )
            ready = max(not_before[activity], ready_time(instance, False, activity, activity))
            start = earliest_fit(instance, activity, ready)
            if run == 0 and start < planned:
                start = not_before[activity] = planned
            place(instance, activity, activity, start)
            ends[run] = max(ends[run], start + durations[run, activity])
