"""The results of a campaign as numbers, without the problems and the schedules."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

import numpy as np

from rcpsp_cli.inputs.sources import sources
from rcpsp_cli.messages import InputError, listing, located
from rcpsp_cli.registry.catalogue import of_family
from rcpsp_cli.search.components import traits
from rcpsp_cli.store import parquet

_COLUMNS = [
    *("instance", "configuration", "algorithm", "operators", "parameters", "seed", "feasible"),
    *("objectives", "values", "lower_bound", "critical_path", "npv_bound", "seconds", "schedules"),
]


@dataclass
class Run:
    """`cost` is the objective, or the hypervolume of a front, turned so that lower is better."""

    row: dict[str, Any]
    points: list[list[float]] = field(default_factory=list)
    cost: float = np.nan
    spread: float = 0.0

    @property
    def feasible(self) -> bool:
        return bool(self.row.get("feasible"))


@dataclass
class Results:
    objectives: tuple[str, ...]
    signs: list[int]
    runs: dict[str, dict[str, list[Run]]]  # by configuration, then by instance

    @property
    def instances(self) -> list[str]:
        return list(next(iter(self.runs.values())))

    def of_instance(self, instance: str) -> list[Run]:
        return [run for own in self.runs.values() for run in own[instance]]

    def deviations(self) -> np.ndarray:
        """[instance, configuration]: percent from the instance's best run, averaged over seeds.

        An infeasible run counts as 100 points worse than the worst feasible one.
        """
        table = []
        for instance in self.instances:
            costs = [run.cost for run in self.of_instance(instance) if run.feasible] or [0.0]
            best, scale = min(costs), 100 / (abs(min(costs)) or 1)
            failure = (max(costs) - best) * scale + 100
            table.append(
                [
                    fmean((r.cost - best) * scale if r.feasible else failure for r in own[instance])
                    for own in self.runs.values()
                ]
            )
        return np.round(table, 9)  # so that rounding errors break no ties


def read_results(paths: Iterable[str | os.PathLike[str]]) -> Results:
    rows = [row for path in paths for row in _rows(path) if row.get("values")]
    kinds = {tuple(row["objectives"]) for row in rows}
    if not kinds:
        raise InputError("there are no runs to compare. Make some with rcpsp bench.")
    if len(kinds) > 1:
        names = listing(sorted("+".join(kind) for kind in kinds))
        raise InputError(f"these runs have different objectives: {names}. Compare one at a time.")
    (objectives,) = kinds
    known = of_family("objective")
    signs = [-1 if n in known and traits(known[n].function).maximise else 1 for n in objectives]
    results = Results(objectives, signs, _grouped(rows, signs))
    _require_same_instances(results.runs)
    for instance in results.instances if len(objectives) == 2 else ():
        _measure_fronts([run for run in results.of_instance(instance) if run.feasible])
    return results


def _rows(path: str | os.PathLike[str]) -> Iterable[dict[str, Any]]:
    for source in sources(path):
        if source.data.startswith(parquet.MAGIC):
            with located(source.label):
                yield from (
                    row for rows in parquet.read_rows(source.data, _COLUMNS) for row in rows
                )
        elif source._named:
            raise InputError(
                f"{source.label}: this is no schedule file. Give the folder of a campaign."
            )


def _traits(row: dict[str, Any]) -> set[str]:
    return {*row["operators"], *map("=".join, row["parameters"].items())}


def _grouped(rows: list[dict[str, Any]], signs: list[int]) -> dict[str, dict[str, list[Run]]]:
    common: dict[str, set[str]] = {}
    for row in rows:
        common[row.get("algorithm", "")] = common.get(
            row.get("algorithm", ""), _traits(row)
        ) & _traits(row)
    runs: dict[tuple[str, str, int], Run] = {}
    for row in rows:
        # A run of `solve` has no name, so it goes by what sets it apart.
        own = sorted(_traits(row) - common[row.get("algorithm", "")])
        name = row.get("configuration") or " ".join([row.get("algorithm", "improved"), *own])
        run = runs.setdefault((name, row["instance"], row.get("seed", 0)), Run(row))
        if run.points and len(signs) == 1:
            raise InputError(
                f"{name} has two runs on {row['instance']} with seed {row.get('seed')}. "
                "Give each a name, as a configuration of rcpsp bench."
            )
        run.points.append([sign * value for sign, value in zip(signs, row["values"], strict=True)])
        run.cost = run.points[0][0]
    grouped: dict[str, dict[str, list[Run]]] = {}
    for (name, instance, _), run in sorted(runs.items(), key=lambda item: item[0]):
        grouped.setdefault(name, {}).setdefault(instance, []).append(run)
    return grouped


def _require_same_instances(runs: dict[str, dict[str, list[Run]]]) -> None:
    every = {instance for own in runs.values() for instance in own}
    for name, own in runs.items():
        if missing := sorted(every - set(own)):
            raise InputError(
                "the configurations ran on different instances: "
                f"'{name}' lacks {listing(missing)}. "
                "Run rcpsp bench again to do what is missing."
            )


def _measure_fronts(runs: list[Run]) -> None:
    """Within the box around all the instance's fronts, widened by a tenth."""
    import moocore

    if runs:
        every = np.vstack([run.points for run in runs])
        low, extent = every.min(axis=0), np.maximum(np.ptp(every, axis=0), 1e-9)
        for run in runs:
            scaled = (run.points - low) / extent
            run.cost = -moocore.hypervolume(scaled, ref=[1.1, 1.1]) / 1.1**2
            run.spread = float(np.hypot(*np.ptp(scaled, axis=0)))
