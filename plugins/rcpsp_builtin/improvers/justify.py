"""Justification: push everything to one end of the schedule, then back (Li and Willis 1992)."""

from rcpsp_builtin.objectives.makespan import makespan
from rcpsp_cli.toolkit import Population, Search, order_by_time


def fbi(search: Search, batch: Population) -> None:
    """Forward-backward improvement: decode backward by finish time, then forward by start time."""
    trial = batch.copy()
    order_by_time(search.instance, trial, True)
    search.evaluate(trial, due=makespan(search, trial)[:, None])
    batch.keep_better(trial)
    order_by_time(search.instance, trial, False)
    search.evaluate(trial)
    batch.keep_better(trial)
