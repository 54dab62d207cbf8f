"""The serial scheme with unscheduling (Franck, Neumann and Schwindt 2001), for maximum lags."""

import numpy as np

from rcpsp_cli.plugin import Count, knows
from rcpsp_cli.toolkit import (
    Instance,
    Population,
    Search,
    close_pass,
    earliest_fit,
    held_back,
    kernel,
    nth,
    open_pass,
    place,
    ready_time,
    unsigned,
)


@knows("max-lags")
def take_back(
    search: Search, batch: Population, due: np.ndarray | None, *, rounds: Count = 30
) -> None:
    """As serial. What then lies too far before a successor is put off, and all is placed again.

    Each round counts as a schedule. A list that is not settled after `rounds` is left infeasible.
    """
    instance, allowed = search.instance, int(min(search.schedules_left, 2.0**62))
    dues, work = batch.starts if due is None else due, np.empty((2, instance.size), np.int64)
    search.spend(_decode(instance, batch, due is not None, dues, rounds, allowed, work), done=True)


@kernel
def _decode(
    instance: Instance,
    batch: Population,
    backward: bool,
    due: np.ndarray,
    rounds: int,
    allowed: int,
    work: np.ndarray,
) -> int:
    waits, starts, repeats = work[0], work[1], 0
    for row in range(len(batch.order)):
        for activity in range(instance.size):
            waits[activity] = 0
        for turn in range(1, rounds + 1):
            open_pass(instance, backward, due[row])
            for position in range(instance.size):
                own = nth(batch.order[row], position, backward)
                mode = unsigned(batch.modes[row, own])
                ready = max(waits[own], ready_time(instance, backward, own, mode))
                starts[own] = earliest_fit(instance, mode, ready)
                place(instance, own, mode, starts[own])
            furthest = 0
            for activity in range(instance.size):
                time = held_back(instance, backward, activity, batch.modes[row, activity])
                if time > starts[activity]:
                    waits[activity], furthest = time, max(furthest, time)
            if not 0 < furthest <= instance.horizon or turn == rounds or repeats == allowed:
                break
            repeats += 1
        close_pass(instance, backward, due[row], batch.starts[row])
    return repeats
