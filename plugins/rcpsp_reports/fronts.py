"""Measures of a Pareto front."""

from collections.abc import Sequence

import numpy as np

from rcpsp_cli import Record
from rcpsp_cli.plugin import front_spread
from rcpsp_reports.wording import MEASURES, number


def is_front(records: list[Record]) -> bool:
    same = {(record.instance, record.objectives) for record in records}
    return (
        len(records) > 1 and len(same) == 1 and all(len(record.values) == 2 for record in records)
    )


def costs_of(front: Sequence[Record]) -> np.ndarray:
    """The values, turned so that lower is better."""
    values = np.array([record.values for record in front])
    if front[0].maximised:
        return values * np.where(front[0].maximised, -1, 1)
    # A file of format 1 shows it only by the order: a front runs from the best in its first.
    by_order = np.sign(values[-1] - values[0]) * [1, -1]
    known = [-1 if "npv" in name else 1 if name in MEASURES else 0 for name in front[0].objectives]
    return values * np.where(known, known, by_order)


def hypervolume(costs: np.ndarray, reference: np.ndarray) -> float:
    """The area that the front dominates, up to the reference point. Larger is better."""
    import moocore

    return float(moocore.hypervolume(costs, ref=reference))


def front_facts(front: list[Record]) -> dict[str, str]:
    costs, first, values = costs_of(front), front[0], [each.values for each in front]
    extent = np.ptp(costs, axis=0)
    reference = costs.max(axis=0) + 0.1 * extent
    place = " and ".join(map(number, reference * np.sign(costs[0] * front[0].values + 1e-300)))
    facts = {
        "size of the front": str(len(front)),
        "hypervolume": f"{number(hypervolume(costs, reference))}, from {place}",
        "spread": f"{front_spread(first.problem, first.objectives, values, first.npv_bound):.3f}",
    }
    bounds = {"makespan": first.critical_path, "npv": first.npv_bound and -first.npv_bound}
    ideal = [bounds.get(name) for name in first.objectives]
    if None not in ideal:
        # The paper's measure: the rectangles between the front and the ideal point.
        area = hypervolume(-costs, -np.array(ideal, float))
        facts["area to the ideal point"] = number(area)
    return facts
