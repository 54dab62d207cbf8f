"""Compares configurations: deviations, ranks and tests (Demsar 2006)."""

import os
from collections.abc import Callable, Sequence
from itertools import combinations
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from rcpsp_cli.experiments.presenting import Chart, Findings, Grid
from rcpsp_cli.experiments.results import Results, Run
from rcpsp_cli.inputs.books import Book
from rcpsp_cli.inputs.sources import Source, read_file
from rcpsp_cli.messages import InputError, located, note

Reference = dict[str, dict[str, float]]

_REFERENCE_COLUMNS = {
    "instance": ("instance", "case"),
    "best": ("best known", "best known npv", "best"),
    "bound": ("lower bound", "upper bound", "bound"),
    "path": ("critical path",),
}
_SIGNIFICANT, _MOST_EXACT = 0.05, 500


def read_reference(path: str | os.PathLike[str], instances: list[str]) -> Reference:
    with located(str(path)):
        book = Book(Source("", str(path), read_file(Path(path))))
        if not (table := next(book.tables(_REFERENCE_COLUMNS, "instance", "best"), None)):
            raise InputError("it needs the headings instance and best_known. Add them.")
        known = {
            row["instance"].text: {
                c: float(row[c].number()) for c in ("best", "bound", "path") if row[c]
            }
            for row in table.rows
        }
    reference = {}
    for instance in instances:  # j30/j301_1 is j301_1 too
        parts = instance.split("/")
        if name := next(
            (n for i in range(len(parts)) if (n := "/".join(parts[i:])) in known), None
        ):
            reference[instance] = known[name]
    if not reference:
        raise InputError(f"{path}: it names none of the instances, such as {instances[0]}.")
    if len(reference) < len(instances):
        note(f"{path}: {len(instances) - len(reference)} of the instances have no reference value.")
    return reference


def compare_results(results: Results, reference: Reference) -> Findings:
    from scipy import stats

    names, deviations = list(results.runs), results.deviations()
    ranks = stats.rankdata(deviations, axis=1).mean(axis=0)
    tables = {"summary": _summary(results, reference, deviations, ranks)}
    if len(names) > 1:
        tables["friedman"] = _friedman(deviations)
        tables["pairs"] = _pairs(names, deviations)
        tables["mann-whitney"] = _unpaired(names, deviations)
    if reference:
        headings = ["instance", "configuration", "seed", "value", "best known"]
        tables["records"] = Grid(
            "Better than the best known", headings, _records(results, reference)
        )
    title = f"{' and '.join(results.objectives)} on {len(results.instances)} instance(s)"
    return Findings(title, tables, _charts(names, deviations))


def _summary(
    results: Results, reference: Reference, deviations: np.ndarray, ranks: np.ndarray
) -> Grid:
    sign, makespan = results.signs[0], results.objectives == ("makespan",)
    own_bound = {"makespan": "lower_bound", "npv": "npv_bound"}.get(results.objectives[0], "")

    def off(column: str, fallback: str = "") -> Callable[[Run], float | None]:
        def percent(run: Run) -> float | None:
            base = reference.get(run.row["instance"], {}).get(column, run.row.get(fallback))
            return 100 * (run.cost - sign * base) / abs(base) if base and run.feasible else None

        return percent

    measures: dict[str, Callable[[Run], float | None]] = {
        "feasible %": lambda run: 100.0 * run.feasible
    }
    if len(results.objectives) == 2:
        measures["hypervolume"] = lambda run: -run.cost if run.feasible else 0.0
        measures |= {"spread": lambda run: run.spread, "size": lambda run: float(len(run.points))}
        for column, name in enumerate(results.objectives):
            measures[f"mean {name}"] = _front_mean(column, results.signs[column])
    else:
        measures["mean"] = lambda run: sign * run.cost if run.feasible else None
        measures |= {"% off critical path": off("path", "critical_path")} if makespan else {}
        measures |= {"% off bound": off("bound", own_bound), "% off best known": off("best")}
    measures["seconds"] = lambda run: run.row.get("seconds")
    groups = [[run for runs in own.values() for run in runs] for own in results.runs.values()]
    columns: dict[str, Sequence[Any]] = {
        "configuration": list(results.runs),
        "runs": [*map(len, groups)],
    }
    for heading, measure in measures.items():
        values = [[v for v in map(measure, runs) if v is not None] for runs in groups]
        if any(values):
            columns[heading] = [fmean(each) if each else None for each in values]
    columns["% off best run"] = deviations.mean(axis=0).tolist()
    columns["at most"] = deviations.max(axis=0).tolist()
    columns["best on"] = (deviations == deviations.min(axis=1, keepdims=True)).sum(axis=0).tolist()
    columns["mean rank"] = ranks.tolist()
    rows = sorted(map(list, zip(*columns.values(), strict=True)), key=lambda row: row[-1])
    return Grid("Summary", list(columns), rows)


def _friedman(deviations: np.ndarray) -> Grid:
    """With the correction for ties. SciPy's own function takes no fewer than three groups."""
    from scipy import stats

    instances, count = deviations.shape
    centred = stats.rankdata(deviations, axis=1) - (count + 1) / 2
    variation = (centred**2).sum()
    statistic = (
        float((count - 1) * (centred.sum(axis=0) ** 2).sum() / variation) if variation else 0.0
    )
    row = [instances, count, statistic, float(stats.chi2.sf(statistic, count - 1))]
    return Grid("Friedman test", ["instances", "configurations", "chi-square", "p"], [row])


def _pairs(names: list[str], deviations: np.ndarray) -> Grid:
    from scipy import stats

    rows: list[list[Any]] = []
    for one, other in combinations(range(len(names)), 2):
        lead = np.round(deviations[:, other] - deviations[:, one], 9)
        differing = lead[lead != 0]
        if (np.sign(differing) * stats.rankdata(abs(differing))).sum() < 0:
            one, other, lead = other, one, -lead
        p = wilcoxon(differing)
        rows.append(
            [names[one], names[other], *(int(n.sum()) for n in (lead > 0, lead == 0, lead < 0)), p]
        )
    for row, adjusted in zip(rows, holm([row[-1] for row in rows]), strict=True):
        row += [adjusted, "yes" if adjusted < _SIGNIFICANT else "no"]
    headings = ["ahead", "behind", "wins", "ties", "losses", "p", "p (Holm)", "significant"]
    return Grid("Wilcoxon signed-rank tests, at 5 %", headings, rows)


def wilcoxon(differences: np.ndarray) -> float:
    """The two-sided p of the signed-rank test. Exact, ties included, for up to 500 differences."""
    from scipy import stats

    if len(differences) > _MOST_EXACT:
        return float(stats.wilcoxon(differences, correction=True).pvalue)
    ranks = (2 * stats.rankdata(abs(differences))).astype(int)  # a tie's mean rank may end in .5
    chances = np.zeros(ranks.sum() + 1)  # of each sum of positive ranks, if signs are coin flips
    chances[0] = 1
    for rank in ranks:
        chances = (chances + np.roll(chances, rank)) / 2
    smaller = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    return min(1.0, 2 * float(chances[: smaller + 1].sum()))


def _unpaired(names: list[str], deviations: np.ndarray) -> Grid:
    from scipy import stats

    rows: list[list[Any]] = []
    for pair in combinations(np.argsort(deviations.mean(axis=0), kind="stable"), 2):
        test = stats.mannwhitneyu(*deviations[:, pair].T)
        p = float(np.nan_to_num(test.pvalue, nan=1))
        rows.append([*(names[each] for each in pair), float(test.statistic), p])
    for row, adjusted in zip(rows, holm([row[-1] for row in rows]), strict=True):
        row.append(adjusted)
    return Grid("Mann-Whitney tests", ["ahead", "behind", "U", "p", "p (Holm)"], rows)


def _front_mean(column: int, sign: int) -> Callable[[Run], float | None]:
    return lambda run: sign * fmean(point[column] for point in run.points) if run.feasible else None


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(stepped, 1)[np.argsort(order)].tolist()


def _records(results: Results, reference: Reference) -> list[list[Any]]:
    sign, rows = results.signs[0], []
    for instance, known in reference.items() if len(results.objectives) == 1 else ():
        for name, own in results.runs.items():
            best = min(
                (run for run in own[instance] if run.feasible), key=lambda r: r.cost, default=None
            )
            if best and "best" in known and best.cost < sign * known["best"] - 1e-3:
                rows.append([instance, name, best.row.get("seed"), sign * best.cost, known["best"]])
    return rows


def _charts(names: list[str], deviations: np.ndarray) -> list[Chart]:
    axis = "% off the best run of the instance"
    columns = dict(zip(names, np.sort(deviations, axis=0).T.tolist(), strict=True))
    shares = np.linspace(0, 1, len(deviations) + 1).tolist()
    end = [float(deviations.max())]
    profiles = [
        {
            "name": name,
            "x": [0, *values, *end],
            "y": [*shares, 1],
            "mode": "lines",
            "line": {"shape": "hv"},
        }
        for name, values in columns.items()
    ]
    boxes = [
        {"name": name, "y": values, "type": "box", "boxmean": True}
        for name, values in columns.items()
    ]
    return [
        Chart("Performance profiles", profiles, axis, "share of the instances within that"),
        Chart("Box plots", boxes, "", axis),
    ]
