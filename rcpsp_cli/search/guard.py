"""Keeps a plugin's mistakes out of the kernels."""

from typing import Any

import numpy as np

from rcpsp_cli.kernels import faults
from rcpsp_cli.kernels.instance import Instance
from rcpsp_cli.kernels.population import Population
from rcpsp_cli.model.problem import Problem
from rcpsp_cli.search.components import BadResult

_FAULTS = {
    faults.TWICE: "a list in which activity {} stands twice",
    faults.OUT_OF_ORDER: "a list in which activity {} stands before a predecessor",
    faults.NO_MODE: "a mode for activity {} that is not one of its own",
    faults.BREAKS_LINK: "a start for activity {} that breaks a link, its release or the horizon",
    faults.OVERLOADS: "a start for activity {} at which its resources are not free",
}


def check_lists(problem: Problem, instance: Instance, blank: Population, batch: Any) -> None:
    if not isinstance(batch, Population) or any(
        not isinstance(array, np.ndarray)
        or array.dtype != model.dtype
        or array.shape != (batch.size, *model.shape[1:])
        or not array.flags.c_contiguous
        for array, model in zip(batch, blank._columns, strict=True)
    ):
        raise BadResult("something that is no population of this search")
    _raise_for(problem, *faults.list_fault(instance, batch))


def check_times(problem: Problem, instance: Instance, batch: Population) -> None:
    _raise_for(problem, *faults.time_fault(instance, batch))


def nothing(result: Any) -> None:
    if result is not None:
        raise BadResult("a value, but it must change its batch in place, or use one_at_a_time")


def _raise_for(problem: Problem, fault: int, activity: int) -> None:
    if fault == faults.NO_ACTIVITY:
        raise BadResult(f"a list with the number {activity}, which is no activity's")
    if fault:
        raise BadResult(_FAULTS[fault].format(problem.activities[activity].id))


def numbers(result: Any, shape: tuple[int, ...], what: str, below: int | None = None) -> np.ndarray:
    """The result as an array of finite numbers, or with `below`, of indices under that."""
    try:
        array = np.asarray(result)
    except ValueError:
        array = np.asarray(None)
    if array.shape != shape or array.dtype.kind not in ("iuf" if below is None else "iu"):
        raise BadResult(f"{' '.join(repr(result).split())[:60]} in place of {what}")
    if not (np.isfinite(array) if below is None else (array >= 0) & (array < below)).all():
        raise BadResult(f"numbers out of range in place of {what}")
    return array
