"""The serial scheme within limits that each individual inherits."""

import numpy as np

from rcpsp_builtin import requirements
from rcpsp_builtin.objectives.use import least_peaks, use_of
from rcpsp_cli.plugin import Share, requires
from rcpsp_cli.toolkit import (
    Instance,
    Population,
    Search,
    close_pass,
    earliest_fit_within,
    kernel,
    nth,
    open_pass,
    place,
    ready_time,
    unsigned,
)


@requires(requirements.renewables)
def rationed(
    search: Search, batch: Population, due: np.ndarray | None, *, change: Share = 0.6
) -> None:
    """As serial, within the peaks of the row's last schedule. In the share `change`, those shift.

    One resource then loses a step, and another may gain some. A new row draws its limits.
    """
    instance, rng = search.instance, search.rng
    if "least peaks" not in search.memo:
        search.memo["least peaks"] = least_peaks(instance)
    least, limits = search.memo["least peaks"], use_of(instance, batch)[0]
    if len(new := np.flatnonzero(~batch.starts.any(axis=1))[1:]):  # the first is not rationed
        limits[new] = least + (limits[new] - least) * rng.random((len(new), 1)) ** 3
    rows = np.flatnonzero(
        (rng.random(batch.size) < change * bool(len(least))) & batch.starts.any(axis=1)
    )
    for sign, steps in ((-1, 1), (1, rng.choice(3, len(rows), p=(0.55, 0.35, 0.1)))):
        columns = rng.integers(len(least) or 1, size=len(rows))
        size = 1 + (limits[rows, columns] * rng.random(len(rows)) ** 4 / 12).astype(np.int64)
        limits[rows, columns] += sign * steps * size
    due_table = batch.starts if due is None else due
    _decode(instance, batch, due is not None, due_table, np.maximum(limits, least))


@kernel
def _decode(
    instance: Instance, batch: Population, backward: bool, due: np.ndarray, limits: np.ndarray
) -> None:
    for row in range(len(batch.order)):
        open_pass(instance, backward, due[row])
        for position in range(instance.size):
            activity = nth(batch.order[row], position, backward)
            mode = unsigned(batch.modes[row, activity])
            ready = ready_time(instance, backward, activity, mode)
            place(instance, activity, mode, earliest_fit_within(instance, mode, ready, limits[row]))
        close_pass(instance, backward, due[row], batch.starts[row])
