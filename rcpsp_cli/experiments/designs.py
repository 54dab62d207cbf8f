"""Designed experiments: orthogonal arrays with main effects, and response surfaces."""

from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np

from rcpsp_cli.experiments.presenting import Chart, Findings, Grid
from rcpsp_cli.messages import InputError, suggest

DESIGNS = ("L9", "L27", "surface")

# A column of a three-level array is a sum of the digits of the row's number, modulo 3. These are
# the weights of the digits, in Taguchi's order.
_COLUMNS = (
    *((1, 0, 0), (0, 1, 0), (1, 1, 0), (2, 1, 0), (0, 0, 1), (1, 0, 1), (2, 0, 1)),
    *((0, 1, 1), (1, 1, 1), (2, 1, 1), (0, 2, 1), (1, 2, 1), (2, 2, 1)),
)
_FEW_COLUMNS = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1))  # the first four would repeat L9
_MOST_FACTORS = {"L9": 4, "L27": 13, "surface": 6}
_CANDIDATES = 20_000


@dataclass
class Experiment:
    """The level of each factor in each treatment, and what came of it."""

    treatments: list[dict[str, str]]
    responses: dict[str, np.ndarray]
    maximised: set[str]

    def levels(self, factor: str) -> list[str]:
        return list(dict.fromkeys(treatment[factor] for treatment in self.treatments))

    def table(self) -> Grid:
        rows = [
            [number + 1, *treatment.values(), *(float(r[number]) for r in self.responses.values())]
            for number, treatment in enumerate(self.treatments)
        ]
        return Grid("Treatments", ["#", *self.treatments[0], *self.responses], rows)


def treatments(design: str, factors: dict[str, list[str]]) -> list[dict[str, str]]:
    if design not in DESIGNS:
        raise InputError(f"there is no design '{design}'. {suggest(design, DESIGNS)}")
    if not 1 <= len(factors) <= _MOST_FACTORS[design]:
        raise InputError(
            f"the design {design} takes 1 to {_MOST_FACTORS[design]} factors, not {len(factors)}. "
            "Give each as in --factor population=20,40,60."
        )
    for name, levels in factors.items():
        if not 2 + (design == "surface") <= len(set(levels)) == len(levels) <= 3:
            raise InputError(
                f"the factor {name} needs three different levels; L9 and L27 also take two."
            )
        if design == "surface":
            _numbers(name, levels)
    count = len(factors)
    if design == "surface":  # a central composite design, with its star points on the faces
        rows = [
            row for row in product(range(3), repeat=count) if row.count(1) in (0, count - 1, count)
        ]
    else:
        digits = np.array([*product(range(3), range(3), range(3 if design == "L27" else 1))])
        columns = _FEW_COLUMNS if design == "L27" and count <= 4 else _COLUMNS
        rows = (digits @ np.array(columns[:count]).T % 3).tolist()
    # Where a factor has two levels, its first stands in for the third.
    return [
        {
            name: levels[index % len(levels)]
            for (name, levels), index in zip(factors.items(), row, strict=True)
        }
        for row in rows
    ]


def main_effects(experiment: Experiment) -> tuple[dict[str, str], Findings]:
    """Taguchi's analysis of the first response, and the best level of each factor."""
    name, values = next(iter(experiment.responses.items()))
    means = {
        factor: {
            level: float(values[[t[factor] == level for t in experiment.treatments]].mean())
            for level in experiment.levels(factor)
        }
        for factor in experiment.treatments[0]
    }
    pick = max if name in experiment.maximised else min
    best = {factor: pick(own, key=own.__getitem__) for factor, own in means.items()}
    deltas = [max(own.values()) - min(own.values()) for own in means.values()]
    rows: list[list[Any]] = [
        [
            f"level {index + 1}",
            *([*own.values()][index] if index < len(own) else None for own in means.values()),
        ]
        for index in range(max(map(len, means.values())))
    ]
    rows += [["delta", *deltas], ["rank", *(1 + sum(d > own for d in deltas) for own in deltas)]]
    tables = {
        "response": Grid(
            f"Response table for the means of {name}",
            ["", *means],
            [*rows, ["best", *best.values()]],
        ),
        "treatments": experiment.table(),
    }
    lines = [
        {
            "name": factor,
            "x": [f"{factor} = {level}" for level in own],
            "y": [*own.values()],
            "mode": "lines+markers",
        }
        for factor, own in means.items()
    ]
    return best, Findings("Taguchi analysis", tables, [Chart("Main effects", lines, "", name)])


def response_surface(experiment: Experiment) -> tuple[dict[str, str], Findings]:
    """Fit quadratics, and find the most desirable point (Derringer and Suich 1980)."""
    factors = list(experiment.treatments[0])
    given = np.array([_numbers(f, [t[f] for t in experiment.treatments]) for f in factors]).T
    low, high = given.min(axis=0), given.max(axis=0)
    pairs = list(combinations_with_replacement(range(len(factors)), 2))

    def terms(points: np.ndarray) -> np.ndarray:
        coded = (2 * points - low - high) / np.maximum(high - low, 1e-300)
        return np.column_stack(
            [np.ones(len(coded)), coded, *(coded[:, i] * coded[:, j] for i, j in pairs)]
        )

    observed = np.column_stack([*experiment.responses.values()])
    weights, _, rank, _ = np.linalg.lstsq(terms(given), observed)
    if rank < len(weights):
        raise InputError("these treatments are too few or too alike to fit a quadratic. Add more.")
    candidates = np.vstack(
        [
            given,
            np.random.default_rng(0).uniform(
                low - 0.1 * (high - low), high + 0.1 * (high - low), (_CANDIDATES, len(factors))
            ),
        ]
    )
    whole = (given % 1 == 0).all(axis=0)
    candidates = np.where(whole, candidates.round(), candidates.round(4)).clip(low, high)
    predicted = terms(candidates) @ weights
    turned = predicted * [
        1 if name in experiment.maximised else -1 for name in experiment.responses
    ]
    varies = np.ptp(observed, axis=0) > 0
    shares = np.where(
        varies, (turned - turned.min(axis=0)) / np.maximum(np.ptp(turned, axis=0), 1e-300), 1
    )
    desirability = shares.prod(axis=1) ** (1 / shares.shape[1])
    winner = desirability.argmax()
    best = {f: f"{value:.10g}" for f, value in zip(factors, candidates[winner], strict=True)}

    residual = ((terms(given) @ weights - observed) ** 2).mean(axis=0)
    fit = 1 - residual / np.where(varies, observed.var(axis=0), 1)
    names = ["constant", *factors, *(f"{factors[i]} * {factors[j]}" for i, j in pairs), "R squared"]
    optimum = [*best.values(), *predicted[winner].tolist(), float(desirability[winner])]
    coefficients = [
        [n, *row] for n, row in zip(names, np.vstack([weights, fit]).tolist(), strict=True)
    ]
    tables = {
        "optimum": Grid(
            "The most desirable setting",
            [*factors, *experiment.responses, "desirability"],
            [optimum],
        ),
        "fit": Grid(
            "Coefficients, for factors from -1 to 1", ["term", *experiment.responses], coefficients
        ),
        "treatments": experiment.table(),
    }
    return best, Findings("Response surface", tables, main_effects(experiment)[1].charts)


def _numbers(factor: str, levels: list[str]) -> list[float]:
    try:
        return [float(level) for level in levels]
    except ValueError:
        raise InputError(
            f"a response surface needs numbers, but {factor} has others. Use L9 or L27."
        ) from None


def analysed(experiment: Experiment, design: str | None) -> tuple[dict[str, str], Findings]:
    """The best treatment, by the analysis that suits the design."""
    return (response_surface if design == "surface" else main_effects)(experiment)
